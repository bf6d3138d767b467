// Follows grammar/sncv.pest. Line ends and units need lookahead, so they come from src/scanner.c.
/// <reference path="node_modules/tree-sitter-cli/dsl.d.ts" />

const PRECEDENCE = {
  if: 1,
  as: 2,
  or: 3,
  and: 4,
  not: 5,
  compare: 6,
  range: 7,
  add: 8,
  multiply: 9,
  negate: 10,
  power: 11,
  postfix: 12,
};

// These are names wherever they open no statement.
const OPENING_WORDS = ["param", "fn", "component", "out", "use", "assert", "variant"];

/** @type {(item: RuleOrLiteral) => Rule} */
const items = (item) => seq(item, repeat(seq(",", item)), optional(","));

export default grammar({
  name: "sncv",
  externals: ($) => [$._line_end, $.unit, $._shown_unit, $._recovering],
  extras: ($) => [/[\s\u00A0\u202F\u2009]/, $.doc_comment, $.comment],
  word: ($) => $.identifier,

  rules: {
    source_file: ($) => repeat(choice($._statement, $.component)),

    _statement: ($) =>
      choice(
        $.allow,
        seq(choice($.binding, $.param, $.variant, $.function, $.output, $.import, $.assertion), $._line_end),
      ),

    binding: ($) => seq(field("name", choice($.identifier, alias(choice(...OPENING_WORDS), $.identifier))), $._is),
    _is: ($) => seq("=", field("value", $._expression)),
    param: ($) =>
      seq(
        "param",
        field("name", $.identifier),
        optional(seq(":", field("type", $._type))),
        $._is,
        optional(seq("~", field("distribution", $._expression))),
      ),
    function: ($) =>
      seq("fn", field("name", $.identifier), $.ports, optional(seq("->", field("type", $._type))), $._is),
    variant: ($) => seq("variant", field("name", $.identifier), "=", field("value", $.record)),
    output: ($) => seq("out", choice(seq(field("name", $.identifier), $._is), $.spread)),
    import: ($) =>
      seq("use", field("path", choice($.module_path, $.string)), optional(seq("as", field("alias", $.identifier)))),
    module_path: ($) => seq($.identifier, repeat(seq(".", $.identifier))),
    assertion: ($) => seq("assert", field("condition", $._expression), optional(seq(",", field("message", $.string)))),
    allow: ($) => seq("@allow", "(", field("code", $.identifier), ",", field("reason", $.string), optional(","), ")"),
    component: ($) => seq("component", field("name", $.identifier), $.ports, $.body),
    body: ($) => seq("{", repeat($._statement), "}"),
    ports: ($) => seq("(", optional(items($.port)), ")"),
    port: ($) => seq(field("name", $.identifier), ":", field("type", $._type), optional($._is)),

    _type: ($) => choice($.named_type, $.list_type, $.record_type),
    named_type: ($) => seq($.identifier, optional(seq("<", field("layer", $.identifier), ">"))),
    list_type: ($) => seq("[", $._type, "]"),
    record_type: ($) => seq("{", choice(items($.field_type), $._type), "}"),
    field_type: ($) => seq(field("name", $.identifier), optional("?"), ":", field("type", $._type)),

    _expression: ($) =>
      choice(
        $.quantity,
        $.identifier,
        $.string,
        $.boolean,
        $.list,
        $.comprehension,
        $.record,
        $.group,
        $.call,
        $.member,
        $.index,
        $.unary,
        $.binary,
        $.show_as,
        $.conditional,
      ),

    quantity: ($) => seq($.number, optional($.unit)),
    list: ($) => seq("[", optional(items($._expression)), "]"),
    comprehension: ($) =>
      seq("[", $._expression, "for", field("name", $.identifier), "in", $._expression, optional(","), "]"),
    record: ($) => seq("{", optional(items($.entry)), "}"),
    entry: ($) => seq(field("name", $._key), ":", field("value", $._expression)),
    _key: ($) => choice($.identifier, $.string, alias(choice("if", "not", "true", "false"), $.identifier)),
    group: ($) => seq("(", $._expression, ")"),
    call: ($) => prec(PRECEDENCE.postfix, seq(field("callee", $._expression), $.arguments)),
    arguments: ($) => seq("(", optional(items(choice($.entry, $.spread, $._expression))), ")"),
    spread: ($) => seq("..", $._expression),
    member: ($) => prec(PRECEDENCE.postfix, seq($._expression, ".", field("name", $.identifier))),
    index: ($) => prec(PRECEDENCE.postfix, seq($._expression, "[", $._expression, "]")),
    unary: ($) =>
      choice(prec(PRECEDENCE.negate, seq("-", $._expression)), prec(PRECEDENCE.not, seq("not", $._expression))),
    binary: ($) => {
      /** @type {(operator: RuleOrLiteral) => Rule} */
      const between = (operator) => seq($._expression, field("operator", operator), $._expression);
      return choice(
        prec.right(PRECEDENCE.power, between("^")),
        prec.left(PRECEDENCE.multiply, between(choice("*", "/"))),
        prec.left(PRECEDENCE.add, between(choice("+", "-"))),
        prec.left(PRECEDENCE.range, between("..")),
        prec.left(PRECEDENCE.compare, between(choice("<", "<=", ">", ">=", "==", "!="))),
        prec.left(PRECEDENCE.and, between("and")),
        prec.left(PRECEDENCE.or, between("or")),
      );
    },
    show_as: ($) => prec(PRECEDENCE.as, seq($._expression, "as", alias($._shown_unit, $.unit))),
    conditional: ($) =>
      prec.right(PRECEDENCE.if, seq("if", $._expression, "then", $._expression, "else", $._expression)),

    boolean: () => choice("true", "false"),
    number: () => /\d+(_\d+)*(\.\d+(_\d+)*)?([eE][+-]?\d+)?/,
    string: () => /"([^"\\\r\n]|\\[^\r\n])*"/,
    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/u,
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: () => /\/\/[^\r\n]*/,
  },
});
