//! `explain`, `prove` and `capture`, run as a user runs them.

mod capture;
mod command;
mod docs;
mod explain;
mod prove;
