//! The plans of a replay over time, as a picture.

use anyhow::Result;
use oasp_report::chart::{self, Chart, Mark, Series};

use crate::entry::{Entry, EntryKind};

#[derive(Default)]
pub struct History {
    /// Each plan's time, and its budget, cost, bound and reward.
    plans: Vec<(f64, [f64; 4])>,
    unit: &'static str,
}

impl History {
    pub fn add(&mut self, entry: &Entry) {
        if let EntryKind::Plan(planned) = &entry.kind {
            let plan = &planned.plan;
            self.plans.push((
                entry.time,
                [plan.tour.budget.0, plan.tour.cost.0, plan.upper_bound, plan.tour.reward],
            ));
            self.unit = planned.map.site.unit();
        }
    }

    pub fn svg(&self) -> Result<String> {
        let spending = self.chart(
            "What each plan may cost, and does",
            self.unit,
            [(0, "budget"), (1, "cost")],
        );
        let earning = self.chart(
            "What each plan could earn, and does",
            "reward",
            [(2, "bound"), (3, "reward")],
        );
        chart::svg(&[spending, earning], 2)
    }

    fn chart(&self, title: &str, y_label: &str, figures: [(usize, &str); 2]) -> Chart {
        // The last plan needs some width to be seen.
        let end = self.plans.last().map_or(0.0, |(time, _)| time * 1.05).max(1.0);
        let series = figures.map(|(figure, name)| {
            let ends = self.plans.iter().skip(1).map(|(time, _)| *time).chain([end]);
            let steps = self.plans.iter().zip(ends).flat_map(|(&(from, values), to)| {
                // The axis of an absurd budget must still have a finite length.
                [from, to].map(|x| Mark { x, y: values[figure].min(1e15), margin: 0.0 })
            });
            Series { name: name.to_owned(), points: steps.collect() }
        });
        let top =
            series.iter().flat_map(|series| &series.points).map(|mark| mark.y).fold(1.0, f64::max);
        Chart {
            title: title.to_owned(),
            x_label: "seconds into the bag".to_owned(),
            y_label: y_label.to_owned(),
            // The legend gets room of its own.
            x_range: 0.0..end * 1.3,
            y_range: 0.0..top * 1.05,
            series: series.into(),
        }
    }
}
