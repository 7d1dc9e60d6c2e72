//! Draws a profile as SVG.

use plotters::prelude::*;

use super::{Profile, Series};
use crate::error::{Error, Result};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FONT: &str = "sans-serif";

impl Profile {
    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let drawn = self.draw(&mut svg);
        drawn.map_err(|cause| Error::Setup(format!("the profile could not be drawn: {cause}")))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        // The axis is log₂ of the ratio, and ends past the last step so that failures show.
        let ratios = self.series.iter().flat_map(|series| self.ratios(series));
        let end = (1.04 * ratios.fold(2.0, f64::max).log2()).ceil();
        let area = SVGBackend::with_string(svg, (760, 500)).into_drawing_area();
        area.fill(&WHITE)?;
        let title = format!(
            "Performance profile: {}, {} problems",
            self.measure,
            self.problem_count()
        );
        let mut chart = ChartBuilder::on(&area)
            .caption(title, (FONT, 22))
            .margin(14)
            .margin_right(30)
            .x_label_area_size(50)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..end, 0.0..1.01)?;
        chart
            .configure_mesh()
            .x_labels((end as usize + 1).min(12))
            .x_label_formatter(&|power| format!("{:.0}", power.exp2()))
            .y_label_formatter(&|share| format!("{share:.1}"))
            .x_desc("ratio to the best method")
            .y_desc("share of problems solved within the ratio")
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 18))
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228))
            .draw()?;
        for (index, series) in self.series.iter().enumerate() {
            let width = 2 + 2 * (index / COLOURS.len()) as u32;
            let style = COLOURS[index % COLOURS.len()].stroke_width(width);
            let name = series.name.replace(char::is_control, " ");
            chart
                .draw_series(LineSeries::new(self.steps(series, end), style))?
                .label(format!(
                    "{name} ({} solved)",
                    series.costs.iter().flatten().count()
                ))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 22, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 17))
            .background_style(WHITE.mix(0.9))
            .border_style(RGBColor(180, 180, 180))
            .draw()?;
        Ok(area.present()?)
    }

    /// The corners of the staircase, from ratio 1 to the end of the axis.
    fn steps(&self, series: &Series, end: f64) -> Vec<(f64, f64)> {
        let share = |count: usize| count as f64 / self.problem_count().max(1) as f64;
        let ratios = self.ratios(series);
        let mut count = ratios.partition_point(|&ratio| ratio <= 1.0);
        let mut corners = vec![(0.0, share(count))];
        for equal in ratios[count..].chunk_by(|a, b| a == b) {
            corners.push((equal[0].log2(), share(count)));
            count += equal.len();
            corners.push((equal[0].log2(), share(count)));
        }
        corners.push((end, share(count)));
        corners
    }
}
