//! Effect types, and the compiler to the stack machine.
