//! Seeded days of work with no operator, in a world where everything goes wrong at once.
//!
//! ```sh
//! cargo test --release -p oasp_mission -- --ignored --nocapture hundred_thousand_missions
//! HARSH_SEEDS=300..2000 cargo test -p oasp_mission -- --nocapture unattended    # other seeds
//! HARSH_SEEDS=17 cargo test -p oasp_mission -- --nocapture unattended           # its scenario and log
//! ```
//!
//! With `with_loads` in place of `unattended`, and `jobs` in place of `missions`, the same days have
//! loads, orders and closures.

mod battery;
mod controller;
mod day;
mod disk;
mod dispatcher;
mod docking;
mod gauge;
mod grids;
mod job;
mod judge;
mod load;
mod localiser;
mod node;
mod obstacles;
mod on_the_move;
mod operator;
mod oracle;
mod post_mortem;
mod scenario;
mod stride;
mod supply;
mod tally;
mod tests;
mod tool;
mod troubles;
mod world;
