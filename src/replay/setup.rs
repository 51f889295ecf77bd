//! The node's configuration, as a replay stands in for it.

use oasp_core::site::Site;
use oasp_core::units::Cost;
use oasp_mission::parameters::Settings;
use oasp_solver::AlgorithmChoice;

use crate::bag::topics::Remap;
use crate::configuration::Overrides;

/// What a bag is replayed with.
pub struct Setup {
    pub settings: Settings,
    /// They hold also where the bag has the parameters change.
    pub overrides: Overrides,
    /// Given once, in place of the recorded budgets and battery.
    pub budget: Option<Cost>,
    pub site: Option<Site>,
    pub remaps: Vec<Remap>,
    /// Beats the settings, and any change of algorithm that was recorded.
    pub algorithm: Option<AlgorithmChoice>,
}
