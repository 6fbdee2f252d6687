//! Bounds far above any real program. Past one comes an error of kind `Limit`, never a crash.

/// The size of a source file.
pub const SOURCE_BYTES: usize = 8 << 20;
/// Brackets and other constructs open at once. The body of a `let` does not count.
pub const NESTING: usize = 10_000;
/// The height of the syntax tree, which each `let`, list item and chained operator adds to.
pub const TREE_HEIGHT: u32 = 200_000;
/// The type constructors in one effect's signature.
pub const SIGNATURE_PARTS: usize = 200;
/// Computations waiting for a value at once.
pub const FRAMES: usize = 2_000_000;
/// The values, environments and continuations that one run keeps alive.
pub const HEAP_BYTES: usize = 512 << 20;
/// The parts of a value that is printed, compared or appended.
pub const VALUE_PARTS: usize = 10_000_000;
/// About how many characters the program may take in one step of the stepper.
pub const STEP_TEXT: usize = 4_000_000;
/// The parts of one inferred type, counting a shared part each time that it occurs.
pub const TYPE_PARTS: usize = 100_000;
/// The characters of a program's type, when it is printed.
pub const TYPE_TEXT: usize = 16_000_000;
/// The steps that checking any program may take.
pub const CHECKER_STEPS: usize = 20_000_000;
/// The steps that each expression adds to [`CHECKER_STEPS`].
pub const CHECKER_STEPS_PER_EXPR: usize = 32;
/// The variables that compiled closures capture. Each one between a binder and its use counts.
pub const CAPTURES: usize = 4_000_000;
/// The values and links on the stack machine's stack.
pub const MACHINE_STACK: usize = 16_000_000;
