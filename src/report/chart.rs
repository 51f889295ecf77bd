//! Line charts, as SVG.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

const PANEL_PX: (u32, u32) = (560, 360);
/// Okabe and Ito's colours, which stay apart for readers with colour blindness.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 114, 178),
];
const FONT: &str = "sans-serif";

/// One panel.
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub x_range: std::ops::Range<f64>,
    pub y_range: std::ops::Range<f64>,
    pub series: Vec<Series>,
}

#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub points: Vec<Mark>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// How far the error bar reaches up and down; 0 for none.
    pub margin: f64,
}

/// The charts as one picture, `columns` to a line.
pub fn svg(charts: &[Chart], columns: usize) -> Result<String> {
    let lines = charts.len().div_ceil(columns);
    let mut svg = String::new();
    {
        let size = (PANEL_PX.0 * columns as u32, PANEL_PX.1 * lines as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (chart, panel) in charts.iter().zip(page.split_evenly((lines, columns))) {
            chart.draw(&panel)?;
        }
        page.present()?;
    }
    Ok(svg)
}

impl Chart {
    fn draw(&self, panel: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
        let mut plot = ChartBuilder::on(panel)
            .caption(&self.title, (FONT, 18))
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(56)
            .build_cartesian_2d(self.x_range.clone(), self.y_range.clone())?;
        let short = |value: &f64| oasp_core::units::figure(*value);
        plot.configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .x_label_formatter(&short)
            .y_label_formatter(&short)
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;
        for (series, colour) in self.series.iter().zip(COLOURS.into_iter().cycle()) {
            let line = colour.stroke_width(2);
            plot.draw_series(LineSeries::new(
                series.points.iter().map(|mark| (mark.x, mark.y)),
                line,
            ))?
            .label(&series.name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], line));
            let uncertain = series.points.iter().filter(|mark| mark.margin > 0.0);
            plot.draw_series(uncertain.map(|&Mark { x, y, margin }| {
                ErrorBar::new_vertical(x, y - margin, y, y + margin, colour.filled(), 4)
            }))?;
        }
        plot.configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 15))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        Ok(())
    }
}
