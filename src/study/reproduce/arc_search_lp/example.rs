//! Example 5.1 and Figure 1: minimise x₁ subject to x₁ + x₂ = 5 and x ≥ 0.
//!
//! The figure needs whole curves, which no method reports, and with one row they have closed forms.

use std::f64::consts::FRAC_PI_2;

use plotters::prelude::*;

use crate::error::{Error, Result};

const COSTS: [f64; 2] = [1.0, 0.0];
const TOTAL: f64 = 5.0;
/// The paper gives no start. From this one the infeasible path has the sharp turn that it describes.
const START: Point = Point {
    x: [1.0, 0.5],
    s: [0.1, 1.0],
    lambda: 0.0,
};
const STEPS: usize = 2;
const SAMPLES: usize = 400;
const BISECTIONS: usize = 200;

#[derive(Clone, Copy, Debug)]
struct Point {
    x: [f64; 2],
    s: [f64; 2],
    lambda: f64,
}

fn both(entry: impl Fn(usize) -> f64) -> [f64; 2] {
    [0, 1].map(entry)
}

/// The end of the interval on which `holds` does.
fn bisect(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + outside);
        *if holds(middle) {
            &mut inside
        } else {
            &mut outside
        } = middle;
    }
    inside
}

/// The x > 0 with this sum and with xᵢ (costsᵢ − λ) = productsᵢ for some λ.
fn on_path(total: f64, costs: [f64; 2], products: [f64; 2]) -> [f64; 2] {
    let x = |lambda: f64| both(|i| products[i] / (costs[i] - lambda));
    let pole = costs[0].min(costs[1]);
    let far = pole - (products[0] + products[1]) / total;
    x(bisect(far, pole, |lambda| {
        x(lambda)[0] + x(lambda)[1] < total
    }))
}

impl Point {
    fn residuals(&self) -> (f64, [f64; 2], [f64; 2]) {
        let dual = both(|i| self.lambda + self.s[i] - COSTS[i]);
        (
            self.x[0] + self.x[1] - TOTAL,
            dual,
            both(|i| self.x[i] * self.s[i]),
        )
    }

    /// H(t) of (9).
    fn infeasible_path(&self, t: f64) -> [f64; 2] {
        let (primal, dual, products) = self.residuals();
        on_path(
            TOTAL + t * primal,
            both(|i| COSTS[i] + t * dual[i]),
            both(|i| t * products[i]),
        )
    }

    /// With the matrix of (12).
    fn solve(&self, (primal, dual, products): (f64, [f64; 2], [f64; 2])) -> Self {
        let x = |lambda: f64| both(|i| (products[i] - self.x[i] * (dual[i] - lambda)) / self.s[i]);
        let lambda =
            (primal - x(0.0)[0] - x(0.0)[1]) / (self.x[0] / self.s[0] + self.x[1] / self.s[1]);
        Self {
            x: x(lambda),
            s: both(|i| dual[i] - lambda),
            lambda,
        }
    }

    /// σμ of (22).
    fn centring(&self) -> f64 {
        let first = self.solve(self.residuals());
        let reach = |value: [f64; 2], slope: [f64; 2]| {
            let length = 1.0 / (slope[0] / value[0]).max(slope[1] / value[1]).max(1.0);
            both(|i| value[i] - length * slope[i])
        };
        let mean = |x: [f64; 2], s: [f64; 2]| 0.5 * (x[0] * s[0] + x[1] * s[1]);
        let mu = mean(self.x, self.s);
        mu * (mean(reach(self.x, first.x), reach(self.s, first.s)) / mu)
            .powi(3)
            .min(0.5)
    }

    /// (18) to (20), with the derivatives of (12) and (14).
    fn on_ellipse(&self, centring: f64, angle: f64) -> Self {
        let first = self.solve(self.residuals());
        let second = self.solve((
            0.0,
            [0.0; 2],
            both(|i| centring - 2.0 * first.x[i] * first.s[i]),
        ));
        let moved = |value: f64, first: f64, second: f64| {
            value - first * angle.sin() + second * (1.0 - angle.cos())
        };
        Self {
            x: both(|i| moved(self.x[i], first.x[i], second.x[i])),
            s: both(|i| moved(self.s[i], first.s[i], second.s[i])),
            lambda: moved(self.lambda, first.lambda, second.lambda),
        }
    }

    /// The angle of (23) for x or for s.
    fn largest_angle(&self, part: fn(Self) -> [f64; 2]) -> f64 {
        let is_inside = |angle: f64| {
            part(self.on_ellipse(self.centring(), angle))
                .iter()
                .all(|&value| value >= 0.0)
        };
        let outside = samples(FRAC_PI_2).find(|&angle| !is_inside(angle));
        outside.map_or(FRAC_PI_2, |outside| bisect(0.0, outside, is_inside))
    }

    /// Step k of Algorithm 3.1, with β of (60).
    fn advance(&self, k: usize) -> Self {
        let beta = 1.0 - (-(k as f64 + 2.0)).exp();
        let end = |part| self.on_ellipse(self.centring(), beta * self.largest_angle(part));
        Self {
            x: end(|point| point.x).x,
            ..end(|point| point.s)
        }
    }
}

/// From just above 0 to `end`.
fn samples(end: f64) -> impl Iterator<Item = f64> {
    (1..=SAMPLES).map(move |k| end * k as f64 / SAMPLES as f64)
}

pub(crate) fn svg() -> Result<String> {
    let mut svg = String::new();
    draw(&mut svg)
        .map_err(|cause| Error::Setup(format!("the figure could not be drawn: {cause}")))?;
    Ok(svg)
}

fn draw(svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
    let mut iterates = vec![START];
    (0..STEPS).for_each(|k| iterates.push(iterates[k].advance(k)));
    let origins = || iterates[..STEPS].iter();
    let central = samples(1.0)
        .map(|mu| on_path(TOTAL, COSTS, [mu; 2]))
        .collect();
    let paths = origins().map(|point| samples(1.0).map(|t| point.infeasible_path(t)).collect());
    let ellipses = origins().map(|point| {
        let angles = samples(point.largest_angle(|point| point.x));
        angles
            .map(|angle| point.on_ellipse(point.centring(), angle).x)
            .collect()
    });
    let curves: [(_, _, Vec<Vec<[f64; 2]>>); 3] = [
        ("central path (61)", BLACK, vec![central]),
        (
            "infeasible central path (9)",
            RGBColor(0, 114, 178),
            paths.collect(),
        ),
        ("ellipse (18)", RGBColor(0, 158, 115), ellipses.collect()),
    ];
    let points = curves.iter().flat_map(|curve| curve.2.iter().flatten());
    let ends = both(|i| 1.1 * points.clone().fold(0.0, |most, x| x[i].max(most)));
    let area = SVGBackend::with_string(svg, (760, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(
            "Two steps of the arc search on Example 5.1",
            ("sans-serif", 22),
        )
        .margin(14)
        .set_left_and_bottom_label_area_size(50)
        .build_cartesian_2d(0.0..ends[0], 0.0..ends[1])?;
    (chart
        .configure_mesh()
        .disable_mesh()
        .x_desc("x₁")
        .y_desc("x₂")
        .label_style(("sans-serif", 16)))
    .draw()?;
    // Each is thinner than the one below it, since they run together after the first step.
    for ((name, colour, pieces), width) in curves.into_iter().zip([8, 4, 2]) {
        let style = colour.stroke_width(width);
        let path = |piece: Vec<[f64; 2]>| {
            PathElement::new(
                piece
                    .into_iter()
                    .map(<(f64, f64)>::from)
                    .collect::<Vec<_>>(),
                style,
            )
        };
        (chart.draw_series(pieces.into_iter().map(path))?.label(name))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 22, y)], style));
    }
    let mark = RGBColor(213, 94, 0).filled();
    (chart
        .draw_series(
            iterates
                .iter()
                .map(|point| Circle::new(point.x.into(), 4, mark)),
        )?
        .label("iterates"))
    .legend(move |(x, y)| Circle::new((x + 11, y), 4, mark));
    (chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerLeft)
        .label_font(("sans-serif", 17)))
    .draw()?;
    Ok(area.present()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_central_path_is_that_of_the_papers_formula() {
        for mu in [1e-3, 0.5, 20.0_f64] {
            let lambda = (5.0 - 2.0 * mu - ((5.0 - 2.0 * mu).powi(2) + 20.0 * mu).sqrt()) / 10.0;
            assert!((on_path(TOTAL, COSTS, [mu; 2])[0] - mu / (1.0 - lambda)).abs() < 1e-12);
        }
    }

    #[test]
    fn without_centring_the_ellipse_leaves_the_path_at_the_third_order() {
        let gap = |angle: f64| {
            START.on_ellipse(0.0, angle).x[0] - START.infeasible_path(1.0 - angle.sin())[0]
        };
        assert!((gap(2e-4) / gap(1e-4) - 8.0).abs() < 0.1);
    }

    #[test]
    fn the_steps_reach_the_optimum() {
        let end = (0..10).fold(START, |point, k| point.advance(k));
        assert!(
            end.x[0] < 1e-8 && (end.x[1] - TOTAL).abs() < 1e-8,
            "{end:?}"
        );
    }
}
