//! Selection, deep handlers, and the ways to resume.

mod support;

use ruffian_core::{Effect, Error, Handler, Runtime, Step};
use support::{Generator, Log, aborting, answering, performing, run};

#[test]
fn the_least_clause_wins_and_a_second_on_replaces_the_first() {
    let root = Effect::new(None);
    let child = Effect::new(Some(&root));
    let (grandchild, sibling) = (Effect::new(Some(&child)), Effect::new(Some(&root)));
    let first = answering(&child, 1).on(&root, |_, k, _| Ok(Step::Resume(k, 2)));
    let second = first.clone().on(&child, |_, k, _| Ok(Step::Resume(k, 3)));
    let ask = |handler, effect| run(|cx| cx.handle(handler, performing(effect, 0)));
    assert_eq!(ask(&first, &grandchild), Ok(1));
    assert_eq!(ask(&first, &sibling), Ok(2));
    assert_eq!(ask(&second, &grandchild), Ok(3));
    assert_eq!(ask(&second, &root), Ok(2));
}

#[test]
fn the_nearest_handler_wins_over_a_more_specific_one() {
    let root = Effect::new(None);
    let child = Effect::new(Some(&root));
    let outer = answering(&child, 1);
    let result = run(|cx| {
        cx.handle(&outer, move |cx| {
            cx.handle(&answering(&root, 2), performing(&child, 0))
        })
    });
    assert_eq!(result, Ok(2));
}

#[test]
fn an_unhandled_effect_is_an_error_at_the_perform() {
    let (effect, other) = (Effect::new(None), Effect::new(None));
    let unhandled = Err(Error::Unhandled(effect.clone()));
    assert_eq!(run(performing(&effect, 0)), unhandled);
    let seen = run(|cx| cx.handle(&answering(&other, 0), move |cx| Ok(cx.perform(&effect, 0))));
    assert_eq!(seen, Ok(unhandled));
}

#[test]
fn a_continuation_knows_the_effect_performed() {
    let root = Effect::new(None);
    let child = Effect::new(Some(&root));
    let handler =
        Handler::to(|_, _| Ok(None)).on(&root, |_, k, _| Ok(Step::Done(Some(k.effect()))));
    assert_eq!(
        run(|cx| cx.handle(&handler, performing(&child, 0))),
        Ok(Some(child))
    );
}

#[test]
fn clauses_run_outside_their_handler_and_those_between() {
    let (ask, relay) = (Effect::new(None), Effect::new(None));
    let (in_clause, in_value_clause) = (ask.clone(), ask.clone());
    let middle =
        Handler::to(move |cx, value: i64| Ok(value * 10 + cx.perform(&in_value_clause, 0)?))
            .on(&ask, |_, k, _| Ok(Step::Resume(k, 2)))
            .on(&relay, move |cx, k, _| {
                Ok(Step::Resume(k, cx.perform(&in_clause, 0)?))
            });
    let (outer, inner) = (answering(&ask, 1), answering(&ask, 3));
    let result = run(|cx| {
        cx.handle(&outer, move |cx| {
            cx.handle(&middle, move |cx| {
                cx.handle(&inner, move |cx| {
                    Ok(cx.perform(&relay, 0)? * 10 + cx.perform(&ask, 0)?)
                })
            })
        })
    });
    assert_eq!(result, Ok(131));
}

#[test]
fn a_clause_goes_on_after_resuming() {
    let (effect, log) = (Effect::new(None), Log::default());
    let seen = log.clone();
    let handler =
        Handler::to(|_, value: i64| Ok(value * 100)).on(&effect, move |cx, k, argument| {
            let result = k.resume(cx, argument)?;
            seen.push(result);
            Ok(Step::Done(result + argument))
        });
    let result = run(|cx| {
        cx.handle(&handler, move |cx| {
            Ok(cx.perform(&effect, 1)? + cx.perform(&effect, 2)?)
        })
    });
    assert_eq!(result, Ok(303));
    assert_eq!(log.entries(), ["300", "302"]);
}

#[test]
fn the_value_clause_runs_on_neither_an_abort_nor_an_error() {
    let effect = Effect::new(None);
    let handler = Handler::to(|_, _: i64| panic!("ran")).on(&effect, |_, _, _| Ok(Step::Done(5)));
    assert_eq!(run(|cx| cx.handle(&handler, performing(&effect, 0))), Ok(5));
    let other = Effect::new(None);
    assert_eq!(
        run(|cx| cx.handle(&handler, performing(&other, 0))),
        Err(Error::Unhandled(other))
    );
}

#[test]
fn a_handler_runs_inside_itself() {
    let effect = Effect::new(None);
    let handler = aborting(&effect);
    let again = handler.clone();
    let result = run(|cx| {
        cx.handle(&handler, move |cx| {
            Ok(cx.handle(&again, performing(&effect, 4))? + 1)
        })
    });
    assert_eq!(result, Ok(5));
}

#[test]
fn an_escaped_continuation_sees_the_handlers_of_each_resumer() {
    let (emit, ask) = (Effect::new(None), Effect::new(None));
    let (emitted, asked) = (emit.clone(), ask.clone());
    let runtime = Runtime::default();
    let body = move |cx: &support::Cx| {
        cx.handle(&Handler::new(), move |cx| {
            loop {
                cx.perform(&emitted, cx.perform(&asked, 0)?)?;
            }
        })
    };
    let mut generator = runtime
        .run(|cx| {
            cx.handle(&answering(&ask, 0), move |cx| {
                Generator::start(cx, &emit, body)
            })
        })
        .unwrap();
    for answer in 1..5 {
        let k = generator.continuation();
        generator = runtime
            .run(|cx| cx.handle(&answering(&ask, answer), |cx| k.resume(cx, 0)))
            .unwrap();
        assert_eq!(generator.value(), answer);
    }
    let bare = runtime.run(|cx| generator.continuation().resume(cx, 0));
    assert_eq!(bare.err(), Some(Error::Unhandled(ask)));
}

#[test]
fn another_runtime_refuses_a_continuation() {
    let effect = Effect::new(None);
    let generator = run(|cx| Generator::start(cx, &effect, performing(&effect, 0))).unwrap();
    let result = run(|cx| generator.continuation().resume(cx, 0));
    assert_eq!(result.err(), Some(Error::ForeignContinuation));
}
