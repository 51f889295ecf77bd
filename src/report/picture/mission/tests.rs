//! Pictures of missions, read back as text and as pixels.

use oasp_core::network::Point;
use oasp_core::units::Seconds;
use oasp_mission::history::journal::FaultRecord;
use oasp_mission::history::leftovers::{Leftover, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use resvg::{tiny_skia, usvg};

use super::stops::Outcome;
use super::wording::{duration, title, wrapped};
use super::{LARGEST, svg};
use crate::mission::example;
use crate::picture::view::View;

fn texts(summary: &MissionSummary) -> Vec<String> {
    let picture = svg(summary);
    let document = usvg::roxmltree::Document::parse(&picture).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
}

#[track_caller]
fn assert_says(summary: &MissionSummary, lines: &[&str]) {
    let texts = texts(summary);
    for line in lines {
        assert!(texts.iter().any(|text| text == line), "{line:?} is not among {texts:#?}");
    }
}

/// The colours at some points of the field.
fn colours<const N: usize>(summary: &MissionSummary, points: [[f64; 2]; N]) -> [String; N] {
    let tree = usvg::Tree::from_str(&svg(summary), &usvg::Options::default()).unwrap();
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).unwrap();
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixels.as_mut());
    let view = View::within(&summary.site, LARGEST);
    points.map(|[x, y]| {
        let at = view.project(Point::new(x, y, 0.0));
        let pixel = pixels.pixel(at.x as u32, at.y as u32).unwrap();
        format!("#{:02x}{:02x}{:02x}", pixel.red(), pixel.green(), pixel.blue())
    })
}

#[test]
fn the_picture_gives_the_totals_the_missed_stop_and_the_faults() {
    assert_says(
        &example::two_trips(),
        &[
            "Mission: finished in 12 min 30 s",
            "Served 11 of 16 stops",
            "1 left: behind a blockage",
            "4 left: beyond the budget",
            "Reward 120 of 160 (75.0%)",
            "1 must-visit stop missed: stop 4 of row B",
            "23 Wh",
            "24 Wh",
            "30 Wh",
            "Error after 11 min 5 s, road east, 3 times: the pose is stale",
        ],
    );
}

#[test]
fn each_stop_has_the_colour_of_its_outcome() {
    let outcomes = [Outcome::Served, Outcome::ServedEarlier, Outcome::Left(Why::OutOfReach)];
    let seen = colours(&example::two_trips(), [[12.0, 3.0], [2.0, 6.0], [6.0, 6.0]]);
    assert_eq!(seen, outcomes.map(Outcome::colour));
}

#[test]
fn one_blocked_row_shows_among_rows_thinner_than_a_pixel() {
    let mut summary = example::with_one_headland(1000, 1000);
    summary.served = example::stops((0..1000).filter(|&row| row != 502).map(|row| [row, 1, 1000]));
    let blocked = Leftover { stops: example::stops([[502, 1, 1000]]), ..Leftover::default() };
    summary.left.0.insert(Why::Blocked, blocked);
    let outcomes = [Outcome::Left(Why::Blocked), Outcome::Served];
    let seen = colours(&summary, [[300.0, 502.0], [300.0, 520.0]]);
    assert_eq!(seen, outcomes.map(Outcome::colour));
}

#[test]
fn a_hundred_times_the_stops_make_no_larger_file() {
    let bytes = |side: usize| {
        let mut summary = example::with_one_headland(side, side);
        // Scattered stops, which no runs can shorten.
        let stops = (0..side * side).step_by(7).map(|index| (index / side, index % side + 1));
        summary.served = example::stops(stops.map(|(row, stop)| [row, stop, stop]));
        svg(&summary).len()
    };
    let (small, large) = (bytes(200), bytes(2000));
    assert!(large <= small && small < 500_000, "{small} and {large} bytes");
}

#[test]
fn markup_in_a_fault_stays_text() {
    let mut summary = example::two_trips();
    summary.journal.faults[0].text = "</text><script>&\u{1b}".to_owned();
    assert_says(&summary, &["Warning after 1 min 31 s, row B: </text><script>&"]);
}

#[test]
fn a_late_error_is_listed_however_many_warnings_came_first() {
    let mut summary = example::two_trips();
    let faults = &mut summary.journal.faults;
    let warning = FaultRecord { level: Level::Warn, ..faults[0].clone() };
    faults.splice(..1, vec![warning; 30]);
    summary.journal.faults_left_out = 5;
    let error = "Error after 11 min 5 s, road east, 3 times: the pose is stale";
    assert_says(&summary, &[error, "and 26 more; see the JSON report"]);
}

#[test]
fn a_mission_that_has_only_begun_is_drawn_without_undefined_numbers() {
    let summary = example::with_one_headland(1, 1);
    assert_says(&summary, &["Mission: not finished after 0 s", "Served 0 of 0 stops", "No faults"]);
    assert!(!svg(&summary).contains("NaN"));
}

#[test]
fn a_real_clock_puts_the_date_in_the_title() {
    let mut summary = example::two_trips();
    (summary.journal.began, summary.ended) = (Seconds(1.5e9), Seconds(1.5e9 + 7380.0));
    assert_eq!(title(&summary), "Mission of 2017-07-14, 02:40 UTC: finished in 2 h 3 min");
    assert_eq!(duration(Seconds(-5.0)), "0 s");
}

#[test]
fn a_long_text_breaks_between_words_or_letters_and_is_cut_short() {
    // Room for ten characters.
    assert_eq!(wrapped("the pose is stale", 70.0, 2), ["the pose", "is stale"]);
    assert_eq!(wrapped(&"ü".repeat(40), 70.0, 2), ["ü".repeat(10), "ü".repeat(10) + "…"]);
}

#[test]
fn the_picture_counts_listed_tasks_and_refills_and_names_the_error() {
    assert_says(
        &example::spraying(false),
        &[
            "Served 2 of 5 tasks",
            "1 left: where the work failed",
            "id 2",
            "Error 10007: SENT_HOME",
            "1 refill, 4.5 L",
            "yard",
            "closed lane",
        ],
    );
}

#[test]
fn a_listed_task_colours_its_stop_and_a_closed_lane_is_drawn_to_its_end() {
    let summary = example::spraying(false);
    let outcomes = [Outcome::Served, Outcome::Left(Why::Failed), Outcome::Left(Why::LaneClosed)];
    let seen = colours(&summary, [[4.0, 0.0], [8.0, 3.0], [2.0, 6.0], [11.0, 6.0]]);
    assert_eq!(seen[..3], outcomes.map(Outcome::colour));
    assert_eq!(seen[3], crate::picture::style::CLOSED_LANE);
    assert!(!texts(&summary).contains(&"found blocked".to_owned()));
}

#[test]
fn reasons_that_can_meet_in_one_mission_have_different_colours() {
    use Why::{Blocked, Closed, Failed, Interrupted, LaneClosed, ShiftOver, Skipped, Unconfirmed};
    let reasons =
        [Blocked, Closed, LaneClosed, Failed, Skipped, Interrupted, Unconfirmed, ShiftOver];
    let colours = std::collections::BTreeSet::from(reasons.map(|why| Outcome::Left(why).colour()));
    assert_eq!(colours.len(), reasons.len());
}
