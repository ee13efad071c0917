//! Derived tours.
