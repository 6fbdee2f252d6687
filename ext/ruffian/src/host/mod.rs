//! What crosses a fiber.

pub mod crossing;
pub mod lending;
pub mod locals;
