//! `.meff` is a stored format. Each file in `tests/version_1` begins with the value that the first
//! release gives it, and must give that for ever: add files, and change none.

use std::fs;

use crate::support::{repository, ruffian};

#[test]
fn released_programs_keep_their_meaning() {
    let files = fs::read_dir(repository().join("ext/calculus/tests/version_1")).unwrap();
    let texts: Vec<_> = files
        .map(|file| fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    assert!(texts.len() >= 7);
    for text in texts {
        let (_, value) = text
            .split_inclusive('\n')
            .next()
            .unwrap()
            .split_once("# gives ")
            .unwrap();
        for engine in ["reference", "native"] {
            assert_eq!(
                ruffian(&format!("run --engine {engine} -"), &text).output,
                value,
                "{text}"
            );
        }
        assert_eq!(ruffian("check -", &text).errors, "", "{text}");
    }
}
