//! The totals beside the field, which are also the key to its colours and marks.

use oasp_core::network::StopId;
use oasp_core::site::LoadKind;
use oasp_core::units::Cost;
use oasp_mission::error_code::ErrorCode;
use oasp_mission::history::summary::MissionSummary;
use svg::Node;
use svg::node::element::Group;

use super::stops::{Layer, Outcome};
use super::wording::{counted, rough, wrapped};
use crate::mission::closures;
use crate::mission::energy::EnergyUse;
use crate::mission::work::Refills;
use crate::picture::style::{
    CLOSED, blockage_mark, circle, closed_lane_mark, dock_mark, heading, label, must_visit_ring,
    piece_mark, station_mark, stroke,
};
use crate::picture::view::TOP;
use crate::text::share;

pub const WIDTH: f64 = 330.0;
const LINE_PX: f64 = 20.0;
const MAX_STOPS_NAMED: usize = 4;
/// More than two lines hold, so that a list which is cut short says so.
const MAX_IDS_LISTED: usize = 40;
const MAX_TRIPS_LISTED: usize = 6;

/// Writes one line below another.
struct Panel {
    group: Group,
    x: f64,
    /// The baseline of the next line.
    y: f64,
}

/// The panel, and where it ends.
pub fn draw(summary: &MissionSummary, layers: &[Layer], left: f64) -> (Group, f64) {
    let mut panel = Panel { group: Group::new(), x: left, y: TOP + 14.0 };
    panel.stops(summary, layers);
    panel.refills(summary);
    panel.missed_stops(summary);
    panel.error(summary.code);
    panel.y += 16.0;
    panel.energy(summary);
    panel.y += 16.0;
    panel.key(summary);
    (panel.group, panel.y)
}

impl Panel {
    fn stops(&mut self, summary: &MissionSummary, layers: &[Layer]) {
        let ours = || layers.iter().filter(|layer| layer.outcome != Outcome::ServedEarlier);
        let count: usize = ours().map(|layer| layer.count).sum();
        let reward: f64 = ours().map(|layer| layer.reward).sum();
        let noun = if layers.iter().all(|layer| layer.ids.is_empty()) { "stop" } else { "task" };
        self.heading(&format!("Served {} of {}", summary.served_count(), counted(count, noun)));
        if count > 0 {
            let mut from = 0.0;
            for layer in ours() {
                let length = WIDTH * layer.count as f64 / count as f64;
                self.bar(from, length, layer.outcome.colour());
                from += length;
            }
            self.y += LINE_PX + 4.0;
        }
        for layer in layers {
            let words = match layer.outcome {
                Outcome::Served => "served",
                Outcome::ServedEarlier => "served by earlier missions",
                Outcome::Left(why) => {
                    &format!("left: {}", why.phrase().trim_start_matches("because "))
                }
            };
            let dot = |at| circle(at, 6.0).set("fill", layer.outcome.colour());
            self.entry(dot, &format!("{} {words}", layer.count));
            self.ids(layer);
        }
        if reward > 0.0 {
            let (earned, percent) = (rough(summary.reward), share(summary.reward, reward));
            self.line(&format!("Reward {earned} of {} ({percent})", rough(reward)));
        }
    }

    fn ids(&mut self, Layer { ids, .. }: &Layer) {
        let numbers: Vec<_> = ids.iter().take(MAX_IDS_LISTED).map(|id| id.0.to_string()).collect();
        let text = match numbers.len() {
            0 => return,
            1 => format!("id {}", numbers[0]),
            _ => format!("ids {}", numbers.join(", ")),
        };
        for line in wrapped(&text, WIDTH - 28.0, 2) {
            self.group.append(label(&line, self.x + 28.0, self.y - 4.0).set("font-size", 10));
            self.y += LINE_PX - 4.0;
        }
    }

    fn refills(&mut self, summary: &MissionSummary) {
        let Some(load) = &summary.site.load else { return };
        let Refills { done, failed, amount } = Refills::of(summary, None);
        let count = counted(done, if load.kind == LoadKind::Cart { "unloading" } else { "refill" });
        let failed = if failed > 0 { format!("; {failed} more failed") } else { String::new() };
        self.line(&format!("{count}, {} {}{failed}", rough(amount), load.unit));
    }

    fn error(&mut self, code: ErrorCode) {
        if code != ErrorCode::None {
            let text = format!("Error {}: {}", code as u16, code.name());
            self.group.append(label(&text, self.x, self.y).set("fill", CLOSED));
            self.y += LINE_PX;
        }
    }

    fn missed_stops(&mut self, summary: &MissionSummary) {
        let missed: Vec<_> = summary.left.0.values().flat_map(|left| &left.must_visit).collect();
        if missed.is_empty() {
            return;
        }
        let name = |stop: &&StopId| {
            format!("stop {} of row {}", stop.number, summary.site.rows()[stop.row].name)
        };
        let names: Vec<_> = missed.iter().take(MAX_STOPS_NAMED).map(name).collect();
        let more = if missed.len() > names.len() { ", …" } else { "" };
        let count = counted(missed.len(), "must-visit stop");
        for line in wrapped(&format!("{count} missed: {}{more}", names.join(", ")), WIDTH, 3) {
            self.group.append(label(&line, self.x, self.y).set("fill", CLOSED));
            self.y += LINE_PX;
        }
    }

    fn energy(&mut self, summary: &MissionSummary) {
        const BAR_LEFT: f64 = 116.0;
        const LONGEST_BAR: f64 = 140.0;
        let (total, trips) = (EnergyUse::of_mission(summary), &summary.journal.trips);
        self.heading(&format!("Energy, in {}", counted(trips.len(), "trip")));
        let bars = [
            ("planned", total.planned, "#b0b0b0"),
            ("used, by model", Some(total.by_model), "#7f9cc0"),
            ("used, by battery", total.by_battery, "#2f5488"),
        ];
        let largest = bars.iter().filter_map(|bar| bar.1).fold(Cost(f64::MIN_POSITIVE), Cost::max);
        let amount = |cost: Cost| format!("{} {}", rough(cost.0), summary.site.unit());
        for (name, cost, colour) in bars {
            let length = cost.map_or(0.0, |cost| LONGEST_BAR * (cost / largest).max(0.0));
            self.bar(BAR_LEFT, length, colour);
            let figure = cost.map_or("not known".to_owned(), amount);
            self.group.append(label(&figure, self.x + BAR_LEFT + length + 5.0, self.y));
            self.line(name);
        }
        for (trip, number) in trips.iter().zip(1..).take(MAX_TRIPS_LISTED) {
            if let Some([before, after]) = trip.charge.map(|ends| ends.map(|end| end * 100.0)) {
                self.line(&format!("Trip {number}: charge from {before:.0}% to {after:.0}%"));
            }
        }
        if total.charge.is_some() {
            if trips.len() > MAX_TRIPS_LISTED {
                self.line(&format!("and {} more", trips.len() - MAX_TRIPS_LISTED));
            }
            self.line(&format!("Drain factor {:.2}", summary.drain_factor));
        }
    }

    /// Only the marks that the field has.
    fn key(&mut self, summary: &MissionSummary) {
        let site = &summary.site;
        let dash = |[x, y]: [f64; 2]| format!("M{:.1} {y}h20", x - 10.0);
        self.entry(dock_mark, "dock");
        if site.rows().iter().any(|row| !row.must_visit.is_empty()) {
            self.entry(|at| must_visit_ring(at, 6.0, true), "must visit, served");
            self.entry(|at| must_visit_ring(at, 6.0, false), "must visit, missed");
        }
        if !site.stations().is_empty() {
            self.entry(station_mark, "station");
        }
        if closures::lanes(summary).next().is_some() {
            self.entry(|at| closed_lane_mark(dash(at), 10.0), "closed lane");
        }
        if closures::blocked(summary).next().is_some() {
            let mark = |at| Group::new().add(piece_mark(dash(at))).add(blockage_mark(at));
            self.entry(mark, "found blocked");
        }
        if site.rows().iter().any(|row| row.open_to < row.stop_count) {
            let mark = |at| stroke(dash(at), CLOSED, 2.0).set("stroke-dasharray", "3 3");
            self.entry(mark, "closed in the field file");
        }
    }

    fn heading(&mut self, text: &str) {
        self.group.append(heading(text, self.x, self.y));
        self.y += LINE_PX + 4.0;
    }

    fn line(&mut self, text: &str) {
        self.group.append(label(text, self.x, self.y));
        self.y += LINE_PX;
    }

    fn entry<Mark: Node>(&mut self, mark: impl Fn([f64; 2]) -> Mark, text: &str) {
        self.group.append(mark([self.x + 10.0, self.y - 4.0]));
        self.group.append(label(text, self.x + 28.0, self.y));
        self.y += LINE_PX;
    }

    /// Stays on its line.
    fn bar(&mut self, from: f64, length: f64, colour: &str) {
        let path = format!("M{:.1} {:.1}h{length:.1}", self.x + from, self.y - 4.0);
        self.group.append(stroke(path, colour, 14.0));
    }
}
