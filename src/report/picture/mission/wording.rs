//! The words and figures of a mission's picture.

use oasp_core::units::{Seconds, figure};
use oasp_mission::history::summary::MissionSummary;

use crate::mission::time::utc;

/// Somewhat more than the mean width of a character at 12 px.
const CHARACTER_PX: f64 = 6.7;

pub fn title(summary: &MissionSummary) -> String {
    let began = summary.journal.began;
    let state = if summary.is_finished { "finished in" } else { "not finished after" };
    let date = date(began).map(|date| format!(" of {date}")).unwrap_or_default();
    format!("Mission{date}: {state} {}", duration(summary.ended - began))
}

fn date(time: Seconds) -> Option<String> {
    let text = utc(time)?;
    Some(format!("{}, {} UTC", &text[..10], &text[11..16]))
}

pub fn duration(Seconds(seconds): Seconds) -> String {
    match seconds.round() as u64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// A figure with no more digits than a glance takes in.
pub fn rough(value: f64) -> String {
    match value.abs() {
        1e9.. => format!("{value:.2e}"),
        100.0.. => format!("{value:.0}"),
        1.0.. => figure((value * 10.0).round() / 10.0),
        _ => figure(value),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Breaks a text between words where it can, and cuts it short after `max_lines`.
pub fn wrapped(text: &str, width_px: f64, max_lines: usize) -> Vec<String> {
    let room = (width_px / CHARACTER_PX) as usize;
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while let Some((end, _)) = rest.char_indices().nth(room) {
        let end = rest[..end].rfind(' ').unwrap_or(end);
        if lines.len() + 1 == max_lines {
            lines.push(format!("{}…", &rest[..end]));
            return lines;
        }
        lines.push(rest[..end].to_owned());
        rest = rest[end..].trim_start();
    }
    lines.push(rest.to_owned());
    lines
}
