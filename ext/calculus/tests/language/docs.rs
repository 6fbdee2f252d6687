//! In docs/minieff.md, each `console` block is a real run on the `meff` block above it.

use crate::support::{repository, ruffian};

#[test]
fn the_manual_shows_real_output() {
    let page = std::fs::read_to_string(repository().join("docs/minieff.md")).unwrap();
    let (mut program, mut runs) = ("", 0);
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("meff", text) => program = text,
            ("console", session) => {
                for run in session.split("$ ruffian ").skip(1) {
                    let (arguments, shown) = run.split_once('\n').unwrap();
                    let (arguments, file) = arguments.rsplit_once(' ').unwrap();
                    assert!(program.starts_with(&format!("# {file}\n")), "{file}");
                    let finished = ruffian(&format!("{arguments} -"), program);
                    assert_eq!(
                        shown,
                        (finished.output + &finished.errors).replace("<stdin>", file)
                    );
                    runs += 1;
                }
            }
            _ => {}
        }
    }
    assert!(runs >= 10);
}
