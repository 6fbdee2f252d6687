//! One test alone in its process, because it changes the environment.

use ruffian_calculus::cli::{self, Console};

fn step_on_a_terminal(no_color: &str, program: &str) -> [String; 2] {
    // SAFETY: this process runs no other test, so nothing reads the environment meanwhile.
    unsafe {
        std::env::set_var("NO_COLOR", no_color);
        std::env::set_var("TERM", "xterm");
    }
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let console = Console {
        input: &mut program.as_bytes(),
        output: &mut output,
        errors: &mut errors,
        output_is_terminal: true,
        errors_is_terminal: true,
    };
    cli::main(vec!["step".into(), "-".into()], console, &mut || false);
    [output, errors].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_terminal_gets_highlights_unless_no_color_is_set() {
    let [output, errors] = step_on_a_terminal("", "1 / (2 * 3 - 6)");
    let output = output
        .replace("\x1b[4m", "<redex>")
        .replace("\x1b[32m", "<result>")
        .replace("\x1b[0m", "</>");
    assert_eq!(
        output,
        "Step 0: 1 / (<redex>2 * 3</> - 6)\n\
         Step 1: 1 / (<redex><result>6</><redex> - 6</>)\n\
         Step 2: 1 / <result>0</>\n"
    );
    assert!(errors.contains('\x1b'));

    let plain = step_on_a_terminal("1", "1 / (2 * 3 - 6)").concat();
    assert!(plain.contains("Step 2: 1 / 0\nerror: division by zero") && !plain.contains('\x1b'));
}
