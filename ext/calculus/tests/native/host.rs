use std::sync::Arc;
use std::thread;

use ruffian_calculus::limits::HEAP_BYTES;
use ruffian_calculus::native::{self, Progress, Question};
use ruffian_calculus::runtime::{Part, Shared};
use ruffian_calculus::{ErrorKind, Options, Result};

use crate::program;

fn start(body: &str) -> Result<Progress> {
    native::start(&program(body), &Options::default())
}

fn unpaused(mut progress: Result<Progress>) -> Result<Progress> {
    while let Ok(Progress::Paused(paused)) = progress {
        progress = paused.resume();
    }
    progress
}

fn question(progress: Result<Progress>) -> Question {
    match unpaused(progress).unwrap() {
        Progress::Performed(question) => question,
        _ => panic!("no operation reached the host"),
    }
}

fn result(progress: Result<Progress>) -> Result<String, ErrorKind> {
    match unpaused(progress).map_err(|error| error.kind())? {
        Progress::Done(value) => Ok(value.to_string()),
        _ => panic!("an operation reached the host"),
    }
}

#[test]
fn a_question_names_the_operation_and_takes_any_data() {
    let data = "([1, 2, 3], ((true, ()), [F]))";
    let asked = question(start(&format!("Grandchild {data}")));
    assert_eq!(Vec::from_iter(asked.names()), ["Grandchild", "Child", "E"]);
    let argument = asked.argument().clone();
    assert_eq!(argument.to_string(), data);
    assert_eq!(result(asked.resume(argument.parts())), Ok(data.into()));
}

#[test]
fn runs_interleave_and_keep_their_handlers() {
    let body = |id| format!("with handler {{ F(x; k) -> k {id} }} handle E 0 + E 0 + F 0");
    let first: Vec<_> = (0..100).map(|id| question(start(&body(id)))).collect();
    let second: Vec<_> = first
        .into_iter()
        .map(|asked| question(asked.resume(&[Part::Int(1000)])))
        .collect();
    for (id, asked) in second.into_iter().enumerate().rev() {
        assert_eq!(
            result(asked.resume(&[Part::Int(100)])),
            Ok((1100 + id).to_string())
        );
    }
}

#[test]
fn a_bad_answer_is_an_error() {
    for (answer, kind) in [
        (&[][..], ErrorKind::Stuck),
        (&[Part::Unit, Part::Unit], ErrorKind::Stuck),
        (&[Part::Pair, Part::Unit], ErrorKind::Stuck),
        (&[Part::List(usize::MAX), Part::Unit], ErrorKind::Stuck),
        (&[Part::Op("Missing".into())], ErrorKind::Name),
        (&[Part::Function], ErrorKind::Unsupported),
    ] {
        assert_eq!(result(question(start("E 0")).resume(answer)), Err(kind));
    }
}

#[test]
fn what_the_host_does_not_take_is_an_error() {
    assert_eq!(
        result(question(start("E 0")).decline()),
        Err(ErrorKind::UnhandledEffect)
    );
    assert_eq!(
        result(start("shift k -> 0")),
        Err(ErrorKind::ShiftWithoutReset)
    );
}

#[test]
fn another_thread_may_drop_or_resume_a_run() {
    let program = program(
        "let k = with handler { F(x; k) -> k } handle F 0 in
         let rec down n = if n = 0 then E 0 else 1 + down (n - 1) in
         with handler { F(x; k) -> x } handle (down 10000, k)",
    );
    let ask = || question(native::start(&program, &Options::default()));
    let (dropped, resumed) = (ask(), ask());
    let elsewhere = thread::spawn(move || {
        drop(dropped);
        result(resumed.resume(&[Part::Int(1)]))
    });
    assert_eq!(elsewhere.join().unwrap(), Ok("(10001, <fun>)".into()));
    assert_eq!(Arc::strong_count(&program), 1);
}

#[test]
fn a_suspended_run_is_not_charged_for_the_heap_of_others() {
    const CELL: usize = 64 << 10;
    let asked = question(start("E 0"));
    let _others: Vec<_> = (0..=HEAP_BYTES / CELL)
        .map(|_| Shared::new([0_u8; CELL]))
        .collect();
    assert_eq!(result(asked.resume(&[Part::Int(1)])), Ok("1".into()));
}
