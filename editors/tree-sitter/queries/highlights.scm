; Of two patterns for one node, the later wins.

(identifier) @variable
(member name: (identifier) @property)
(output name: (identifier) @property)
(port name: (identifier) @variable.parameter)
(entry name: (identifier) @variable.parameter)
(field_type name: (identifier) @variable.parameter)
(named_type (identifier) @type.builtin)
(module_path (identifier) @module)
(import alias: (identifier) @module)
(allow code: (identifier) @constant)

((identifier) @constant.builtin
  (#match? @constant.builtin "^(QM|ASIL_[A-D])$"))

(function name: (identifier) @function)
(call callee: (identifier) @function)
(call callee: (member name: (identifier) @function))

(component name: (identifier) @constructor)
(call callee: (identifier) @constructor
  (#match? @constructor "^[A-Z]"))
(call callee: (member name: (identifier) @constructor)
  (#match? @constructor "^[A-Z]"))

(number) @number
(unit) @type.unit
(boolean) @constant.builtin
(string) @string
(comment) @comment
(doc_comment) @comment.documentation

"@allow" @attribute
["param" "fn" "component" "out" "use" "assert" "variant"] @keyword
["if" "then" "else" "for" "in" "and" "or" "not" "as"] @keyword
["+" "-" "*" "/" "^" ".." "<" "<=" ">" ">=" "==" "!=" "=" "~" "->"] @operator
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ":" "."] @punctuation.delimiter
