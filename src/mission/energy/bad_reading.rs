//! Why a message on `battery_budget` or `battery_state` is refused.

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum BadReading {
    #[error("the budget is {0}; send a finite number")]
    Budget(f64),
    #[error("the capacity of the battery is unknown; set the parameter {0}")]
    NoCapacity(&'static str),
    #[error(
        "the message is all zeros, so the driver may still be starting; waiting for a real reading"
    )]
    AllZeros,
    #[error(
        "the percentage is {percentage}, but a full battery is expected to read {scale}; set the \
         parameter battery_percentage_scale to what it does read, such as 100"
    )]
    Overfull { percentage: f64, scale: f64 },
    #[error(
        "the message has no usable percentage ({percentage}), and no usable charge and capacity \
         ({charge} / {capacity}); make the driver send one of the two"
    )]
    Unusable { percentage: f64, charge: f64, capacity: f64 },
}
