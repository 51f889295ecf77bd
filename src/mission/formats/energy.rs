//! What the state file holds of budget and battery.

use oasp_core::units::{Cost, Seconds};
use serde::{Deserialize, Serialize};

use crate::storage::snapshot::{BudgetSnapshot, ChargeSnapshot, EnergySnapshot, Learnt};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EnergyV3 {
    budget: Option<BudgetV3>,
    learnt: Option<LearntV2>,
    work_time_s: Option<f64>,
    charge: Option<ChargeV2>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BudgetV3 {
    value: f64,
    spent: f64,
    full: f64,
    drain: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LearntV2 {
    rates: [f64; 4],
    covariance: Option<[[f64; 4]; 4]>,
    gauge_step: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ChargeV2 {
    reading: f64,
    level: f64,
    ceiling: f64,
    unconfirmed: [f64; 4],
    missed: f64,
}

impl From<EnergySnapshot> for EnergyV3 {
    fn from(EnergySnapshot { budget, learnt, work_time, charge }: EnergySnapshot) -> Self {
        Self {
            budget: budget.map(|BudgetSnapshot { value, spent, full, drain }| BudgetV3 {
                value: value.0,
                spent: spent.0,
                full: full.0,
                drain,
            }),
            learnt: learnt.map(|Learnt { rates, covariance, gauge_step }| LearntV2 {
                rates,
                covariance,
                gauge_step,
            }),
            work_time_s: work_time.map(|time| time.0),
            charge: charge.map(
                |ChargeSnapshot { reading, level, ceiling, unconfirmed, missed }| ChargeV2 {
                    reading,
                    level,
                    ceiling,
                    unconfirmed,
                    missed,
                },
            ),
        }
    }
}

impl From<EnergyV3> for EnergySnapshot {
    fn from(EnergyV3 { budget, learnt, work_time_s, charge }: EnergyV3) -> Self {
        Self {
            budget: budget.map(|BudgetV3 { value, spent, full, drain }| BudgetSnapshot {
                value: Cost(value),
                spent: Cost(spent),
                full: Cost(full),
                drain,
            }),
            learnt: learnt.map(Into::into),
            work_time: work_time_s.map(Seconds),
            charge: charge.map(Into::into),
        }
    }
}

impl From<LearntV2> for Learnt {
    fn from(LearntV2 { rates, covariance, gauge_step }: LearntV2) -> Self {
        Self { rates, covariance, gauge_step }
    }
}

impl From<ChargeV2> for ChargeSnapshot {
    fn from(ChargeV2 { reading, level, ceiling, unconfirmed, missed }: ChargeV2) -> Self {
        Self { reading, level, ceiling, unconfirmed, missed }
    }
}
