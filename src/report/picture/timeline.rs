//! A bar for each robot under the map, which shows what it does when.

use std::fmt::Write;

use oasp_core::plan::{Purpose, Visit};
use oasp_core::units::Seconds;
use svg::Node;
use svg::node::element::{Group, Path};

use super::routes;
use super::style::{CLOSED, INK, STATION, label, stroke};
use super::view::LEFT;
use crate::schedule::{Day, Schedule, clock};

/// The key needs this much, however small the field.
pub const LEAST_RIGHT: f64 = 700.0;
const MAX_ROBOTS: usize = 24;
const BAR_PX: f64 = 18.0;
const ROBOT_PX: f64 = 46.0;
const DRIVING: &str = "#d0d0d0";
const WORK: &str = "#2e7d43";
const CHARGING: &str = "#f2c230";
const WORK_SHADES: usize = 6;
const TICKS_S: [f64; 13] =
    [1., 5., 15., 30., 60., 120., 300., 600., 900., 1800., 3600., 7200., 14_400.];

/// From seconds to pixels.
#[derive(Clone, Copy)]
struct Scale {
    end: Seconds,
    width: f64,
}

/// The timeline, and where it ends.
pub fn draw(schedule: &Schedule, top: f64, right: f64) -> (Group, f64) {
    let shift = schedule.plan.shift;
    let end = schedule.days().map(Day::home).chain(shift).fold(Seconds(1.0), Seconds::max);
    let (scale, mut group, mut y) = (Scale { end, width: right - LEFT }, Group::new(), top);
    for day in schedule.days().take(MAX_ROBOTS) {
        group.append(robot(schedule, day, scale, y + 30.0));
        y += ROBOT_PX;
    }
    if let more @ 1.. = schedule.days().count().saturating_sub(MAX_ROBOTS) {
        group.append(label(&format!("and {more} more robots"), LEFT, y + 12.0));
        y += 20.0;
    }
    if let Some(shift) = shift {
        group.append(shift_mark(format!("M{:.1} {top}V{y}", scale.x(shift))));
    }
    (group.add(scale.axis(y)).add(key(schedule, y + 44.0)), y + 60.0)
}

fn robot(schedule: &Schedule, day: Day, scale: Scale, y: f64) -> Group {
    let site = schedule.site;
    let name = label(&format!("robot {}", day.robot + 1), LEFT - 8.0, y + 4.0);
    let charging = day.tours.windows(2).map(|it| scale.span(it[0].end(site), it[1].start, y));
    let at_stations = day.visits.iter().filter(|it| matches!(it.purpose, Purpose::Station(_)));
    let at_stations = at_stations.map(|it| scale.span(it.arrival, it.arrival + it.duration, y));
    let mut group = Group::new()
        .add(name.set("text-anchor", "end"))
        .add(stroke(scale.span(Seconds::ZERO, day.home(), y), DRIVING, BAR_PX))
        .add(work(day.visits, scale, y))
        .add(stroke(charging.collect(), CHARGING, BAR_PX))
        .add(stroke(at_stations.collect(), STATION, BAR_PX));
    for leg in day.legs().iter().filter(|leg| !leg.tasks.is_empty()) {
        let (number, colour) = routes::part(schedule, day.robot, leg);
        let (from, to, above) = (scale.x(leg.start), scale.x(leg.end), y - BAR_PX / 2.0 - 3.0);
        group.append(stroke(
            format!("M{from:.1} {above}H{:.1}", (to - 1.0).max(from)),
            colour,
            3.0,
        ));
        let names = [format!("{} {number}", routes::part_word(schedule)), number.to_string()];
        if let Some(name) = names.iter().find(|name| name.len() as f64 * 6.5 < to - from) {
            let text = label(name, f64::midpoint(from, to), above - 5.0);
            group.append(text.set("font-size", 10).set("text-anchor", "middle"));
        }
    }
    group
}

/// Each pixel is as dark as the share of its time that is work, so that the drawing's size does not
/// grow with the tasks.
fn work(visits: &[Visit], scale: Scale, y: f64) -> Group {
    let mut shares = vec![0.0; scale.width as usize + 1];
    for visit in visits.iter().filter(|it| matches!(it.purpose, Purpose::Task(..))) {
        let [from, to] =
            [visit.arrival, visit.arrival + visit.duration].map(|it| scale.x(it) - LEFT);
        for (pixel, share) in
            shares.iter_mut().enumerate().take(to as usize + 1).skip(from as usize)
        {
            *share += to.min(pixel as f64 + 1.0) - from.max(pixel as f64);
        }
    }
    let shade =
        |share: &f64| ((share * WORK_SHADES as f64 - 1e-6).ceil() as usize).min(WORK_SHADES);
    let (mut paths, mut x) = (vec![String::new(); WORK_SHADES + 1], LEFT);
    for run in shares.chunk_by(|a, b| shade(a) == shade(b)) {
        let _ = write!(paths[shade(&run[0])], "M{x} {y}h{}", run.len());
        x += run.len() as f64;
    }
    let drawn = paths.into_iter().enumerate().skip(1).filter(|(_, path)| !path.is_empty());
    drawn.fold(Group::new(), |group, (shade, path)| {
        let opacity = format!("{:.2}", shade as f64 / WORK_SHADES as f64);
        group.add(stroke(path, WORK, BAR_PX).set("stroke-opacity", opacity))
    })
}

fn shift_mark(path: String) -> Path {
    stroke(path, CLOSED, 2.0).set("stroke-dasharray", "5 3")
}

fn key(schedule: &Schedule, y: f64) -> Group {
    let entries = [
        ("driving", DRIVING, true),
        ("work", WORK, true),
        ("at a station", STATION, schedule.site.load.is_some()),
        ("charging", CHARGING, schedule.days().any(|day| day.tours.len() > 1)),
    ];
    let (mut group, mut x) = (Group::new(), LEFT);
    for (name, colour, _) in entries.into_iter().filter(|entry| entry.2) {
        group.append(stroke(format!("M{x} {y}h18"), colour, 12.0));
        group.append(label(name, x + 24.0, y + 4.0));
        x += 48.0 + name.len() as f64 * 6.5;
    }
    if schedule.plan.shift.is_some() {
        group.append(shift_mark(format!("M{} {}v14", x + 9.0, y - 7.0)));
        group.append(label("end of the shift", x + 20.0, y + 4.0));
    }
    group
}

impl Scale {
    fn x(self, time: Seconds) -> f64 {
        LEFT + time / self.end * self.width
    }

    /// SVG path data. What takes no time is still seen.
    fn span(self, from: Seconds, to: Seconds, y: f64) -> String {
        format!("M{:.1} {y}h{:.1}", self.x(from), (self.x(to) - self.x(from)).max(1.5))
    }

    fn axis(self, y: f64) -> Group {
        let rough = self.end.0 * 70.0 / self.width;
        let step = TICKS_S.into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or((rough / 21_600.0).ceil() * 21_600.0);
        let (mut lines, mut group) = (format!("M{LEFT} {y}h{:.1}", self.width), Group::new());
        for time in (0..=(self.end.0 / step) as usize).map(|tick| Seconds(tick as f64 * step)) {
            let _ = write!(lines, "M{:.1} {y}v5", self.x(time));
            group.append(label(&clock(time), self.x(time), y + 18.0).set("text-anchor", "middle"));
        }
        group.set("font-size", 11).add(stroke(lines, INK, 0.8))
    }
}
