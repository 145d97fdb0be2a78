//! Tests of the `gridloom` binary, as its users meet it.

mod auto;
mod bad_input;
mod cache;
#[cfg(unix)]
mod cluster;
mod command_line;
mod compression;
mod curves;
mod drawing;
mod drawn;
mod editing;
mod groups;
mod layered;
mod limits;
mod mermaid;
mod operations;
mod optimum;
mod oracle;
mod packing;
mod picture;
mod port_optimum;
mod ports;
mod promptness;
mod reading;
mod reading_order;
mod release;
mod service;
mod snapshots;
mod styles;
mod support;
mod tables;
mod tenants;
mod upgrade;
mod wishes;
mod writing;
