//! In the pages on MiniEff, each `console` block is a real run on the `meff` block above it.

use crate::support::{repository, ruffian};

fn read(page: &str) -> String {
    std::fs::read_to_string(repository().join("docs/minieff").join(page)).unwrap()
}

#[test]
fn what_is_said_not_to_be_inferred_is_rejected() {
    let page = read("types.md");
    let (_, table) = page.split_once("| Rejected example |").unwrap();
    let rows: Vec<_> = table
        .lines()
        .skip(2)
        .take_while(|row| !row.is_empty())
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        let example = row.split('|').nth(2).unwrap().trim_matches([' ', '`']);
        let finished = ruffian("check --json -", example);
        assert!(finished.output.contains(r#""kind":"type""#), "{example}");
    }
}

#[test]
fn the_manual_shows_real_output() {
    let page = read("README.md") + &read("types.md");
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
