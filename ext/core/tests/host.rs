//! Computations that suspend to a host.

mod support;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;

use ruffian_core::{Effect, Error, Handler, Limits, Progress, Question, Result, Runtime};
use support::{Cx, Ensure, Log, answering, descend, performing, run};

fn question<R>(progress: Result<Progress<i64, R>>) -> Question<i64, R> {
    match progress {
        Ok(Progress::Performed(question, _)) => question,
        _ => panic!("no effect reached the host"),
    }
}

#[test]
fn computations_interleave_and_keep_their_own_handlers() {
    let (local, remote) = (Effect::new(None), Effect::new(None));
    let runtime = Runtime::default();
    let start = |id| {
        let (local, remote) = (local.clone(), remote.clone());
        runtime.start(move |cx| {
            cx.handle(&answering(&local, id), move |cx| {
                let answer = descend(cx, 5_000, &|cx| cx.perform(&remote, id))?;
                cx.pause()?;
                Ok(answer + cx.perform(&local, 0)?)
            })
        })
    };
    let mut queue: VecDeque<_> = (0..50).map(start).collect();
    let (mut results, mut pauses) = (Vec::new(), 0);
    while let Some(progress) = queue.pop_front() {
        match progress.unwrap() {
            Progress::Done(result) => results.push(result),
            Progress::Performed(question, id) => {
                assert_eq!(question.effect(), remote);
                queue.push_back(question.resume(id * 100));
            }
            Progress::Paused(paused) => {
                pauses += 1;
                queue.push_back(paused.resume());
            }
        }
    }
    assert_eq!(pauses, 50);
    assert_eq!(results, Vec::from_iter((0..50).map(|id| 5_000 + id * 101)));
}

#[test]
fn a_declined_effect_is_unhandled() {
    let effect = Effect::new(None);
    let declined = question(Runtime::default().start(performing(&effect, 0))).decline();
    assert_eq!(declined.err(), Some(Error::Unhandled(effect)));
}

#[test]
fn a_pause_with_no_host_does_nothing() {
    assert_eq!(run(|cx| cx.handle(&Handler::new(), Cx::pause)), Ok(()));
}

#[test]
fn dropping_unwinds_every_stack_and_frees_it() {
    let runtime = Runtime::new(Limits {
        handlers: 2,
        ..Limits::default()
    });
    let log = Log::default();
    for _ in 0..2 {
        let (log, effect) = (log.clone(), Effect::new(None));
        drop(question(runtime.start(move |cx| {
            let _outer = log.on_drop("outer");
            cx.handle(&Handler::new(), move |cx| {
                let _inner = Ensure(|| log.push(cx.perform(&effect, 0).unwrap_err()));
                descend(cx, 10_000, &|cx| cx.perform(&effect, 0))
            })
        })));
    }
    assert_eq!(
        log.entries(),
        ["the continuation was discarded", "outer"].repeat(2)
    );
}

#[test]
fn a_panic_comes_out_of_the_hosts_resume() {
    let effect = Effect::new(None);
    let waiting = question(Runtime::default().start(move |cx| {
        cx.handle(&Handler::new(), move |cx| {
            cx.perform(&effect, 0)?;
            descend(cx, 10_000, &|_| std::panic::resume_unwind(Box::new(42)))
        })
    }));
    let payload = catch_unwind(AssertUnwindSafe(|| waiting.resume(0))).err();
    assert_eq!(payload.unwrap().downcast_ref(), Some(&42));
}

#[test]
fn a_computation_that_shares_nothing_is_dropped_on_another_thread() {
    struct Moved(#[allow(dead_code)] Question<i64, i64>);
    // SAFETY: the runtime is gone, and the body holds only `Send` values and its own handler.
    unsafe impl Send for Moved {}

    let token = Arc::new(());
    let (held, body) = (Arc::clone(&token), performing(&Effect::new(None), 0));
    let starter = thread::spawn(|| {
        Moved(question(Runtime::default().start(move |cx| {
            cx.handle(&Handler::new(), move |cx| {
                let _held = held;
                body(cx)
            })
        })))
    });
    let moved = starter.join().unwrap();
    assert_eq!(Arc::strong_count(&token), 2);
    drop(moved);
    assert_eq!(Arc::strong_count(&token), 1);
}
