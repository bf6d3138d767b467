// The tokens that need lookahead: the end of a statement, and units.
#include <string.h>

#include "tree_sitter/parser.h"

enum Token { LINE_END, UNIT, SHOWN_UNIT, RECOVERING };

// After a slash only a real unit is one: `1/n` divides. Elsewhere any word but a keyword is.
static const char UNITS[] = " FIT min h days day years year K degC °C s ms us µs μs ns ps fs Hz kHz MHz GHz THz bit Kibit Mibit Gibit Tibit kbit Mbit Gbit Tbit B KiB MiB GiB TiB kB MB GB TB T kT MT GT m km cm mm um µm μm nm V kV mV uV µV μV C mC uC µC μC nC pC fC aC eV meV keV MeV GeV W MW kW mW uW µW μW nW pW ";
static const char KEYWORDS[] = " if then else for in and or not as true false ";

enum { DEGREE = 0xB0, SQUARED = 0xB2, CUBED = 0xB3, WORD_SIZE = 16 };

static bool is_space(int32_t c) { return c == ' ' || c == '\t' || c == 0xA0 || c == 0x202F || c == 0x2009; }
static bool is_line_end(int32_t c) { return c == '\n' || c == '\r'; }
static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static bool is_letter(int32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
           (c >= DEGREE && c != SQUARED && c != CUBED && !is_space(c));
}

static bool take(TSLexer *lexer, int32_t c) {
    if (lexer->lookahead != c) return false;
    lexer->advance(lexer, false);
    return true;
}

// Reads a word, and tells whether it stands in `list`.
static bool take_word(TSLexer *lexer, const char *list) {
    char word[WORD_SIZE] = " ";
    unsigned length = 1;
    while (is_letter(lexer->lookahead) || is_digit(lexer->lookahead)) {
        int32_t c = lexer->lookahead;
        lexer->advance(lexer, false);
        if (length + 4 > WORD_SIZE) continue;
        if (c >= 0x80 && c < 0x800) {
            word[length++] = (char)(0xC0 | (c >> 6));
            word[length++] = (char)(0x80 | (c & 0x3F));
        } else {
            word[length++] = c < 0x80 ? (char)c : '?';
        }
    }
    word[length] = ' ';
    for (; *list; list++) {
        if (strncmp(list, word, length + 1) == 0) return true;
    }
    return false;
}

// Ends the token here or after an exponent. False if it read past the end to tell.
static bool take_exponent(TSLexer *lexer) {
    lexer->mark_end(lexer);
    if (take(lexer, '^')) {
        take(lexer, '-');
        if (!is_digit(lexer->lookahead)) return false;
        while (is_digit(lexer->lookahead)) lexer->advance(lexer, false);
        if (lexer->lookahead == '.') return false;
    } else if (!take(lexer, SQUARED)) {
        take(lexer, CUBED);
    }
    lexer->mark_end(lexer);
    return true;
}

// Reads `cm^2/h`, what follows a slash, and tells whether any of it is a unit.
static bool take_divisors(TSLexer *lexer) {
    bool found = false;
    while (take_word(lexer, UNITS) && lexer->lookahead != '(' && lexer->lookahead != '[' && lexer->lookahead != '.') {
        found = true;
        if (!take_exponent(lexer) || !take(lexer, '/')) break;
    }
    return found;
}

bool tree_sitter_sncv_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    (void)payload;
    if (valid[RECOVERING]) return false;
    bool spaced = false;
    while (is_space(lexer->lookahead) || (valid[SHOWN_UNIT] && is_line_end(lexer->lookahead))) {
        lexer->advance(lexer, true);
        spaced = true;
    }
    lexer->mark_end(lexer);
    if (valid[SHOWN_UNIT]) take(lexer, '1');
    bool slash = take(lexer, '/');
    int32_t next = lexer->lookahead;
    if (slash ? next == '/' : is_line_end(next) || next == '}' || lexer->eof(lexer)) {
        lexer->result_symbol = LINE_END;
        return valid[LINE_END];
    }

    if (!valid[UNIT] && !valid[SHOWN_UNIT]) return false;
    lexer->result_symbol = valid[UNIT] ? UNIT : SHOWN_UNIT;
    if (slash) return (!spaced || valid[SHOWN_UNIT]) && take_divisors(lexer);
    if (!take(lexer, '%') && (!is_letter(next) || take_word(lexer, KEYWORDS))) return false;
    // After a percentage, `^` is the operator.
    lexer->mark_end(lexer);
    if (next == '%' && lexer->lookahead == '^') return true;
    if (take_exponent(lexer) && take(lexer, '/')) take_divisors(lexer);
    return true;
}

// The scanner keeps no state.
void *tree_sitter_sncv_external_scanner_create(void) { return NULL; }
void tree_sitter_sncv_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_sncv_external_scanner_serialize(void *payload, char *buffer) {
    (void)payload, (void)buffer;
    return 0;
}

void tree_sitter_sncv_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
    (void)payload, (void)buffer, (void)length;
}
