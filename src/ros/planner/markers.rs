//! Publishes `plan_markers` when the plan or the work has changed. They are drawn on a thread of their own.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::Result;
use oasp_core::site::Site;
use oasp_mission::Mission;
use oasp_mission::overview::{Overview, Revision};
use oasp_mission::planner::planned::Planned;
use r2r::std_msgs::msg::Header;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};
use r2r::{Node, Publisher};

use super::drawing;
use super::worker::Worker;
use crate::process::{Clock, LATCHED, publish};

/// On the wall clock, since they are for people.
const PERIOD: Duration = Duration::from_secs(1);

type Scene = (Overview, Arc<Planned>);

pub struct Markers {
    worker: Worker<Scene>,
    planned: Option<Arc<Planned>>,
    /// What was last drawn, unless a new plan has come since.
    drawn: Option<Revision>,
    due: Instant,
}

impl Markers {
    pub fn start(node: &mut Node) -> Result<Self> {
        let (publisher, clock) = (node.create_publisher("plan_markers", LATCHED)?, Clock::of(node));
        let worker =
            Worker::start("drawing markers", move |scenes| draw(&scenes, &publisher, &clock));
        Ok(Self { worker, planned: None, drawn: None, due: Instant::now() })
    }

    pub fn take_plan(&mut self, planned: Arc<Planned>) {
        (self.planned, self.drawn) = (Some(planned), None);
    }

    pub fn publish_if_due(&mut self, mission: &Mission) {
        let (revision, now) = (Some(mission.revision()), Instant::now());
        let Some(planned) =
            self.planned.as_ref().filter(|_| now >= self.due && revision != self.drawn)
        else {
            return;
        };
        let overview = mission.overview();
        // After a grid that makes another site, the next plan is on its way.
        if Arc::ptr_eq(&overview.site, &planned.map.site) {
            self.worker.send((overview, planned.clone()));
            self.due = now + PERIOD;
        }
        self.drawn = revision;
    }

    pub fn finish(self) {
        self.worker.finish(Duration::MAX);
    }
}

fn draw(scenes: &Receiver<Scene>, publisher: &Publisher<MarkerArray>, clock: &Clock) {
    let mut drawn: Option<(Arc<Site>, Vec<Marker>)> = None;
    while let Ok(scene) = scenes.recv() {
        let (overview, planned) = scenes.try_iter().last().unwrap_or(scene);
        let site = &overview.site;
        drawn.take_if(|(earlier, _)| !Arc::ptr_eq(earlier, site));
        let (_, of_site) = drawn.get_or_insert_with(|| (site.clone(), drawing::of_site(site)));
        let header = Header { stamp: clock.stamp(), frame_id: site.frame.clone() };
        let all = of_site.iter().cloned().chain(drawing::of_work(&overview, &planned));
        let markers = all.map(|marker| Marker { header: header.clone(), ..marker }).collect();
        publish(publisher, &MarkerArray { markers });
    }
}
