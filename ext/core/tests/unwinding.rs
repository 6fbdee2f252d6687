//! Aborts, dropped continuations and panics.

mod support;

use std::panic::{AssertUnwindSafe, catch_unwind};

use ruffian_core::{Effect, Error, Handler, Result, Step};
use support::{Cx, Ensure, Generator, Log, aborting, answering, performing, run};

/// Performs `effect` from inside another handler, with a destructor on each side of it.
fn guarded(effect: &Effect, log: &Log) -> impl FnOnce(&Cx) -> Result<i64> + use<> {
    let (effect, log) = (effect.clone(), log.clone());
    move |cx| {
        let _outer = log.on_drop("outer");
        cx.handle(&Handler::new(), move |cx| {
            let _inner = log.on_drop("inner");
            let answer = cx.perform(&effect, 7);
            log.push("resumed");
            answer
        })
    }
}

/// Performs `effect`, and logs the answer to `cleanup` from a destructor.
fn cleaning_up(
    effect: &Effect,
    cleanup: &Effect,
    log: &Log,
) -> impl FnOnce(&Cx) -> Result<i64> + use<> {
    let (effect, cleanup, log) = (effect.clone(), cleanup.clone(), log.clone());
    move |cx| {
        let _ensure = Ensure(|| match cx.perform(&cleanup, 9) {
            Ok(answer) => log.push(answer),
            Err(Error::Unhandled(_)) => log.push("unhandled"),
            Err(error) => log.push(error),
        });
        cx.perform(&effect, 7)
    }
}

#[test]
fn an_abort_unwinds_after_the_clause_however_it_ends() {
    type Ending = fn() -> Result<i64>;
    let endings: [(Ending, _); 3] = [
        (|| Ok(1), Some(Ok(1))),
        (|| Err(Error::Discarded), Some(Err(Error::Discarded))),
        (|| panic!("in a clause"), None),
    ];
    for (ending, expected) in endings {
        let (effect, log) = (Effect::new(None), Log::default());
        let seen = log.clone();
        let handler = Handler::new().on(&effect, move |_, k, _| {
            drop(k);
            seen.push("clause");
            ending().map(Step::Done)
        });
        let attempt = || run(|cx| cx.handle(&handler, guarded(&effect, &log)));
        assert_eq!(catch_unwind(AssertUnwindSafe(attempt)).ok(), expected);
        assert_eq!(log.entries(), ["clause", "inner", "outer"]);
    }
}

#[test]
fn dropping_an_escaped_continuation_unwinds_it() {
    let (effect, log) = (Effect::new(None), Log::default());
    let generator = run(|cx| Generator::start(cx, &effect, guarded(&effect, &log)));
    assert!(log.entries().is_empty());
    drop(generator);
    assert_eq!(log.entries(), ["inner", "outer"]);
}

#[test]
fn a_destructor_performs_to_an_outer_handler_during_an_abort() {
    let (stop, cleanup, log) = (Effect::new(None), Effect::new(None), Log::default());
    let body = cleaning_up(&stop, &cleanup, &log);
    let result = run(|cx| {
        cx.handle(&answering(&cleanup, 3), move |cx| {
            cx.handle(&aborting(&stop), body)
        })
    });
    assert_eq!((result, log.entries()), (Ok(7), vec!["3".into()]));
}

#[test]
fn a_destructor_performs_to_the_aborting_handler() {
    let (stop, cleanup, log) = (Effect::new(None), Effect::new(None), Log::default());
    let handler = aborting(&stop).on(&cleanup, |_, k, _| Ok(Step::Resume(k, 3)));
    assert_eq!(
        run(|cx| cx.handle(&handler, cleaning_up(&stop, &cleanup, &log))),
        Ok(7)
    );
    assert_eq!(
        run(|cx| cx.handle(&handler, cleaning_up(&stop, &stop, &log))),
        Ok(7)
    );
    assert_eq!(log.entries(), ["3", "the continuation was discarded"]);
}

#[test]
fn a_destructor_may_itself_be_aborted() {
    let (stop, cleanup, log) = (Effect::new(None), Effect::new(None), Log::default());
    let body = cleaning_up(&stop, &cleanup, &log);
    let result = run(|cx| {
        cx.handle(&aborting(&cleanup), move |cx| {
            cx.handle(&aborting(&stop), body)
        })
    });
    assert_eq!(result, Ok(9));
    assert_eq!(log.entries(), ["the continuation was discarded"]);
}

#[test]
fn discard_unwinds_under_the_callers_handlers_and_drop_under_none() {
    let (emit, cleanup, log) = (Effect::new(None), Effect::new(None), Log::default());
    let result = run(|cx| {
        let start = || Generator::start(cx, &emit, cleaning_up(&emit, &cleanup, &log));
        let (discarded, dropped) = (start()?.continuation(), start()?);
        cx.handle(&answering(&cleanup, 3), move |cx| {
            drop(dropped);
            discarded.discard(cx)
        })
    });
    assert_eq!(result, Ok(()));
    assert_eq!(log.entries(), ["unhandled", "3"]);
}

#[test]
fn the_aborts_result_stands_if_the_body_swallows_the_unwinding() {
    let effect = Effect::new(None);
    let handler =
        Handler::to(|_, _| panic!("ran")).on(&effect, |_, _, value| Ok(Step::Done(value)));
    let body = performing(&effect, 7);
    let result = run(|cx| {
        cx.handle(&handler, |cx| {
            Ok(catch_unwind(AssertUnwindSafe(|| body(cx))).is_ok())
        })
    });
    assert_eq!(result, Ok(7));
}

#[test]
fn a_panic_in_the_body_comes_out_of_the_resume() {
    let effect = Effect::new(None);
    let handler = Handler::new().on(&effect, |cx, k, _| {
        let payload = catch_unwind(AssertUnwindSafe(|| k.resume(cx, 0))).unwrap_err();
        Ok(Step::Done(*payload.downcast::<&str>().unwrap()))
    });
    let result = run(|cx| {
        cx.handle(&handler, move |cx| {
            cx.perform(&effect, 0)?;
            panic!("in the body")
        })
    });
    assert_eq!(result, Ok("in the body"));
}
