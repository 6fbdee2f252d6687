//! The `native` engine: direct style, on the handlers and one-shot continuations of the core.
