scriptencoding utf-8

if exists('b:current_syntax')
  finish
endif

let s:units = 'FIT min h days day years year K degC °C s ms us µs μs ns ps fs Hz kHz MHz GHz THz bit Kibit Mibit Gibit Tibit kbit Mbit Gbit Tbit B KiB MiB GiB TiB kB MB GB TB T kT MT GT m km cm mm um µm μm nm V kV mV uV µV μV C mC uC µC μC nC pC fC aC eV meV keV MeV GeV W MW kW mW uW µW μW nW pW'
let s:unit = '%(' . tr(s:units, ' ', '|') . ')%(\k@!|[²³]@=)'
let s:exponent = '%(\%@1<!\^-?\d+%(\.\d)@!|[²³])?'
let s:divisor = '\/' . s:unit . '%([([]|\.\.@!)@!' . s:exponent
let s:space = '[ \t\u00a0\u202f\u2009]'
let s:name = '<\K\k*'
let s:not_field = '%([^.]\.)@2<!'
let s:opening = '%(^\s*|[{)]\s*)@20<=<'

syntax iskeyword @,48-57,_,192-255

" Of two matches that start together, the later wins.
syntax match sncvOperator /\.\.\|[-+*/^<>=!~]/
execute 'syntax match sncvProperty /\v%([^.]\.)@2<=' . s:name . '/'
execute 'syntax match sncvFunction /\v' . s:name . '\ze\s*\(/'
syntax match sncvBlock /\<\u\k*\ze\s*(/
execute 'syntax match sncvKeyword /\v' . s:not_field . '<%(if|then|else|for|in|and|or|not)>/'
execute 'syntax match sncvKeyword /\v' . s:not_field . '<as>\s*%(1\/@=)?/ nextgroup=sncvUnit'
execute 'syntax match sncvConstant /\v' . s:not_field . '<%(true|false|QM|ASIL_[A-D])>/'
execute 'syntax match sncvLabel /\v' . s:name . '\ze\s*:/'

syntax match sncvNumber /\v<\d+%(_\d+)*%(\.\d+%(_\d+)*)?%([eE][-+]?\d+)?/ nextgroup=sncvUnit
execute 'syntax match sncvUnit contained /\v%(' . s:space . '*%(\%|' . s:unit . ')' . s:exponent
      \ . '|' . s:divisor . ')%(' . s:divisor . ')*/'

execute 'syntax match sncvStatement /\v' . s:opening . 'assert>%(\s*\=\=@!)@!/'
execute 'syntax match sncvStatement /\v' . s:opening . 'out\s+\K@=/ nextgroup=sncvOutput'
execute 'syntax match sncvStatement /\v' . s:opening . 'out%(\s*\.\.)@=/'
execute 'syntax match sncvStatement /\v' . s:opening . 'variant%(\s+\K\k*\s*\=)@=/'
execute 'syntax match sncvStatement /\v' . s:opening . 'param\s+\K@=/ nextgroup=sncvParam'
execute 'syntax match sncvStatement /\v' . s:opening . 'fn\s+\K@=/ nextgroup=sncvFormula'
execute 'syntax match sncvStatement /\v' . s:opening . 'component\s+\K@=/ nextgroup=sncvComponent'
execute 'syntax region sncvImport matchgroup=sncvStatement start=/\v' . s:opening
      \ . 'use\s+%(\K|")@=/ end=/$/ contains=sncvString,sncvAlias,@sncvComments keepend'
syntax keyword sncvAlias contained as
syntax match sncvOutput contained /\k\+/
syntax match sncvParam contained /\k\+/ nextgroup=sncvTyped skipwhite
syntax match sncvFormula contained /\k\+/ nextgroup=sncvPorts skipwhite
syntax match sncvComponent contained /\k\+/ nextgroup=sncvPorts skipwhite

" A colon leads to a type in a list of ports, but to a value in a call or a record.
syntax region sncvPorts contained matchgroup=sncvBracket start=/(/ end=/)\|^\ze\k\+\s\+[[:alpha:]=]/
      \ contains=sncvPort,sncvNested,@sncvValue nextgroup=sncvTyped skipwhite
syntax match sncvPort contained /\<\K\k*\ze\s*:/ nextgroup=sncvTyped skipwhite
syntax region sncvTyped contained start=/:\|->/ end=/\ze[=,)]\|$/ contains=sncvType,sncvFields,@sncvComments
syntax region sncvFields contained start=/{/ end=/}/ contains=sncvType,sncvFields,@sncvComments
syntax match sncvType contained /\<\k\+\>\%(?\=\s*:\)\@!/
syntax region sncvNested contained matchgroup=sncvBracket start=/[([{]/ end=/[])}]/
      \ contains=sncvLabel,sncvNested,@sncvValue

syntax match sncvAllow /@allow\s*(\=/ nextgroup=sncvLint skipwhite skipnl
syntax match sncvLint contained /\k\+/
syntax region sncvString start=/"/ skip=/\\./ end=/"\|$/ contains=@Spell
syntax match sncvComment +//.*+ contains=@Spell
syntax match sncvDoc +////\@!.*+ contains=@Spell

syntax cluster sncvComments contains=sncvComment,sncvDoc
syntax cluster sncvValue contains=sncvOperator,sncvProperty,sncvFunction,sncvBlock,sncvKeyword,
      \sncvConstant,sncvNumber,sncvString,@sncvComments
syntax sync minlines=100

highlight default link sncvAlias sncvKeyword
highlight default link sncvAllow PreProc
highlight default link sncvBlock Structure
highlight default link sncvComment Comment
highlight default link sncvComponent sncvBlock
highlight default link sncvConstant Boolean
highlight default link sncvDoc SpecialComment
highlight default link sncvFormula sncvFunction
highlight default link sncvFunction Function
highlight default link sncvImport Include
highlight default link sncvKeyword Keyword
highlight default link sncvLabel Identifier
highlight default link sncvLint Constant
highlight default link sncvNumber Number
highlight default link sncvOperator Operator
highlight default link sncvOutput sncvProperty
highlight default link sncvPort sncvLabel
highlight default link sncvStatement sncvKeyword
highlight default link sncvString String
highlight default link sncvType Type
highlight default link sncvUnit Special

let b:current_syntax = 'sncv'
