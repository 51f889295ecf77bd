//! Tests of the core on sites that come from field files.

mod ladder;
mod layout;
mod network;
mod path;
mod plans;
mod steering;
mod walk;

fn field_from(yaml: &str) -> oasp_core::site::Site {
    oasp_io::field::parse(yaml, "test").unwrap()
}
