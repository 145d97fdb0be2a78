//! Tests of the `gridloom` binary, as its users meet it.

mod bad_input;
mod cache;
mod command_line;
mod compression;
mod drawing;
mod optimum;
mod picture;
mod reading;
mod service;
mod support;
mod writing;
