//! What a student probably meant, by the way of writing it in MiniEff.

use super::input::{Input, at_clause, peek, previous};
use super::lexer::{Kind, Token};

pub const CLAUSE: &str =
    "a clause names the argument and the continuation, as in `Ask(x; k) -> k 1`";
pub const PERFORM: &str =
    "`perform` takes an operation with its argument, as in `perform (Ask ())` or `perform Ask ()`";
pub const CONTINUE: &str = "`continue` takes a continuation and a value, as in `continue k 1`";
pub const SEQUENCE: &str =
    "`;` only separates a handler's clauses; to sequence, write `let _ = a in b`";
pub const SHIFT: &str = "write `shift k -> e` or `shift (fun k -> e)`";
const HANDLE: &str = "the handler comes first, as in `with handler { Ask(x; k) -> k 1 } handle e`";
const TRY: &str = "write `try a catch b` for `throw`, and `with handler { Ask(x; k) -> k 1 } handle e` for effects";
const FUNCTION: &str = "write a function as `fun x -> e`";
const COMMENT: &str = "a comment is `# to the end of the line` or `(* in brackets *)`";
const LOGIC: &str = "the logical operators are `&&`, `||` and `not`";
const NO_PATTERNS: &str =
    "there is no pattern matching; use `if` with `empty`, `head`, `tail`, `fst` and `snd`";
const NO_MUTATION: &str =
    "variables never change; bind a new one with `let`, or keep state in a handler";

/// For a word of another language that the program has not defined.
pub fn for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "perform" => PERFORM,
        "continue" => CONTINUE,
        "match" | "case" | "switch" => NO_PATTERNS,
        "function" | "lambda" | "fn" => FUNCTION,
        "def" | "var" | "val" => "define a name with `let x = a in b` or `let f x = a in b`",
        "do" => "applying an operation performs it, as in `Ask ()`",
        "resume" => "applying the continuation resumes it, as in `k 1`",
        "raise" | "failwith" => "`throw`, which takes no argument, raises the one exception",
        "begin" | "end" => "group with `(` and `)`; nothing closes an `if` or a `let`",
        "elif" | "elsif" => "write `else if`",
        "for" | "while" => "there are no loops; write a function with `let rec`",
        "or" => LOGIC,
        "and" => "write `&&` for logic, and a `let … in` of its own for each definition",
        "ref" => NO_MUTATION,
        "hd" | "tl" => "a list's parts are `head l` and `tail l`",
        "print" | "print_int" | "puts" => "there is no output; `run` prints the program's value",
        "True" | "False" => "the booleans are `true` and `false`",
        "Some" | "None" => "there are no variants; use a list with one item or none",
        _ => return None,
    })
}

/// For a character that begins no token.
pub fn for_stray(found: char, before: Option<&Token>) -> Option<&'static str> {
    Some(match found {
        '"' => "MiniEff has no strings or characters",
        '\'' => "MiniEff has no strings, characters or type variables",
        '\u{1b}' => "this starts a terminal's colour code; save the program as plain text",
        '.' if before.is_some_and(|token| token.kind == Kind::Int) => {
            "MiniEff's only numbers are integers"
        }
        '.' => "MiniEff has no modules, methods or fields",
        '|' => "`;` separates a handler's clauses, and `||` is or",
        '&' => LOGIC,
        '@' => "`++` appends lists",
        '\\' | 'λ' => FUNCTION,
        '→' => "write the arrow as `->`",
        _ if found.is_ascii() => return None,
        _ => "outside comments, a program is written in ASCII",
    })
}

/// For the next token, which is not the `wanted` one.
pub fn for_token(input: &Input, wanted: &str) -> Option<&'static str> {
    let found = peek(input);
    let before = |distance| previous(input, distance).map_or("", |token| token.text);
    let starts_expression = wanted == "an expression";
    Some(match (before(0), found.text) {
        (_, "effect") => "declarations come first, before the program's expression",
        _ if !starts_expression && (at_clause(input, 0) || found.text == "return") => {
            "`;` is missing between the clauses, or the clause is outside `handler { … }`"
        }
        (_, ";") if input.input.get(1).is_some_and(|next| next.text == ";") => {
            "a program is one expression, with no `;;`; join definitions with `let … in`"
        }
        (_, ";") if wanted == "`in`" => {
            "end a definition with `in`; `;` only separates a handler's clauses"
        }
        (_, ";") => SEQUENCE,
        (_, "with") if wanted == "`catch`" => TRY,
        (_, "->") if before(1) == "catch" => "`throw` carries no value, so write `try a catch b`",
        (_, "handle") if starts_expression && before(0) != "with" => HANDLE,
        (_, "{") if starts_expression => "a handler is `handler { … }`; group with `(` and `)`",
        (_, "return") if starts_expression => {
            "`return` only begins a handler's clause; an expression is its own value"
        }
        ("=", "=") => "the equality tests are `=` and `<>`",
        (_, "!") if starts_expression => LOGIC,
        (_, "mod") if starts_expression => "`mod` goes between its operands, as in `7 mod 2`",
        (_, "/") if starts_expression => COMMENT,
        ("/", "*") => COMMENT,
        (_, ":") if input.input.get(1).is_some_and(|next| next.text == "=") => NO_MUTATION,
        (_, ":") => "types are inferred, and only an effect declares one; `::` adds to a list",
        (_, "in") if wanted.starts_with("an operator") => {
            "this `in` has no `let`; a definition is `let f x = a in b`"
        }
        ("in", "") => "a program ends with the expression whose value it gives",
        (_, "fun" | "if" | "shift" | "try") if !wanted.starts_with("a ") => {
            "as an argument, this needs brackets around it"
        }
        _ if wanted == "`else`" => "an `if` has a value, so it needs both branches",
        (_, ",") if wanted == "`;` or `}`" => "`;` separates a handler's clauses",
        (_, ",") => "a pair is in brackets, as in `(a, b)`",
        _ => return None,
    })
}

/// The one of `names` that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 40;
    let (name, allowed) = (name.to_ascii_lowercase(), name.len() / 3);
    names
        .filter(|other| other.len() <= LONGEST && other.len().abs_diff(name.len()) <= allowed)
        .map(|other| {
            (
                strsim::osa_distance(&name, &other.to_ascii_lowercase()),
                other,
            )
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
