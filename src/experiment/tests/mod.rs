//! The generators and the statistics against textbook values.

mod generate;
