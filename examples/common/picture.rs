//! Colour maps and line charts, side by side in a PNG file.

use std::{ops::Range, path::Path};

use nonlocal_fem::{io::write_whole, prelude::*};
use plotters::{coord::Shift, prelude::*, style::register_font};

use super::Outcome;

const SIZE: (u32, u32) = (600, 480);
const FONT: &str = "sans-serif";
const COLOURS: [u32; 10] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x8c564b, 0x7f3c8d, 0x999999];

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

/// A name, and points to join.
pub type Curve = (String, Vec<[f64; 2]>);

pub enum Panel<'a> {
    /// A function over a box, which is blank where it has no value.
    Map {
        title: &'a str,
        bounds: [Range<f64>; 2],
        value: &'a dyn Fn(Point2) -> Option<f64>,
    },
    Lines {
        title: &'a str,
        axes: [&'a str; 2],
        curves: Vec<Curve>,
    },
    /// Curves with their points marked, on logarithmic axes, with the legend beside them.
    LogLog {
        title: &'a str,
        axes: [&'a str; 2],
        curves: Vec<Curve>,
    },
}

/// The box around a mesh. In 1D its height means nothing.
pub fn bounds<const D: usize>(mesh: &Mesh<D>) -> [Range<f64>; 2] {
    [0, 1].map(|axis| span(mesh.nodes().iter().map(|node| node[axis.min(D - 1)]), 0.0))
}

pub fn draw(path: &Path, panels: &[Panel<'_>]) -> Outcome {
    register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).map_err(|_| "the font is damaged")?;
    let legend = if matches!(panels.last(), Some(Panel::LogLog { .. })) { 220 } else { 0 };
    let width = SIZE.0 * panels.len() as u32 + legend;
    let height = SIZE.1;
    let mut pixels = vec![255; (3 * width * height) as usize];
    {
        let root = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        let (plots, side) = root.split_horizontally(width - legend);
        for (area, panel) in plots.split_evenly((1, panels.len())).iter().zip(panels) {
            match panel {
                Panel::Map { title, bounds, value } => map(&area.titled(title, (FONT, 20))?, bounds, value)?,
                Panel::Lines { title, axes, curves } => {
                    lines(&area.titled(title, (FONT, 20))?, *axes, curves)?
                }
                Panel::LogLog { title, axes, curves } => {
                    log_log(&area.titled(title, (FONT, 20))?, &side, *axes, curves)?
                }
            }
        }
    }
    Ok(write_whole(path, |out| {
        let mut encoder = png::Encoder::new(out, width, height);
        encoder.set_color(png::ColorType::Rgb);
        Ok(encoder.write_header()?.write_image_data(&pixels)?)
    })?)
}

/// The range of the finite `values`, with a `margin` relative to its length. It is never empty.
fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values
        .filter(|value| value.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    match high - low {
        length if length > 1e-13 * high.abs().max(1e-200) => low - margin * length..high + margin * length,
        0.0.. => low - 0.5 * low.abs().max(1e-16)..high + 0.5 * high.abs().max(1e-16),
        _ => 0.0..1.0,
    }
}

/// A tick's label, with the digits that tell it from its neighbours in `range`.
fn label(value: f64, range: &Range<f64>) -> String {
    let length = range.end - range.start;
    let digits = ((value.abs() / length).log10() + 3.0).clamp(1.0, 15.0) as usize;
    let rounded: f64 = format!("{value:.digits$e}").parse().unwrap_or(value);
    match range.start.abs().max(range.end.abs()) {
        _ if value.abs() < 1e-9 * length => "0".into(),
        0.01..1e5 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

/// How many labels fit side by side.
fn ticks(range: &Range<f64>) -> usize {
    if range.start.abs() > 100.0 * (range.end - range.start) { 3 } else { 7 }
}

fn colour(index: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[index % COLOURS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

fn map(area: &Area<'_>, bounds: &[Range<f64>; 2], value: &dyn Fn(Point2) -> Option<f64>) -> Outcome {
    const SIDE: i32 = 385;
    // A square window keeps both axes to one scale.
    let half = (bounds[0].end - bounds[0].start).max(bounds[1].end - bounds[1].start) / 2.0;
    let [xs, ys] = bounds
        .clone()
        .map(|range| range.start.midpoint(range.end))
        .map(|middle| middle - half..middle + half);
    let at = |range: &Range<f64>, pixel: i32| {
        range.start + 2.0 * half * (f64::from(pixel) + 0.5) / f64::from(SIDE)
    };
    let sample = |(i, j)| Some(((i, j), value(Point2::new(at(&xs, i), at(&ys, SIDE - 1 - j)))?));
    let samples: Vec<_> = (0..SIDE).flat_map(|i| (0..SIDE).map(move |j| (i, j))).filter_map(sample).collect();
    let range = span(samples.iter().map(|sample| sample.1), 0.0);
    let shade = |value: f64| {
        ViridisRGB::get_color(((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0))
    };

    let plot = area.clone().shrink((0, 10), (SIDE + 80, SIDE + 45));
    let mut chart = ChartBuilder::on(&plot)
        .x_label_area_size(45)
        .y_label_area_size(80)
        .build_cartesian_2d(xs.clone(), ys.clone())?;
    let x_label = |x: &f64| label(*x, &xs);
    let y_label = |y: &f64| label(*y, &ys);
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style((FONT, 15))
        .x_labels(ticks(&xs))
        .y_labels(7)
        .x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .x_desc("x")
        .y_desc("y")
        .draw()?;
    let canvas = chart.plotting_area().strip_coord_spec();
    samples.iter().try_for_each(|&(pixel, value)| canvas.draw_pixel(pixel, &shade(value)))?;

    let side = area.clone().shrink((SIDE + 95, 10), (110, SIDE));
    let mut bar =
        ChartBuilder::on(&side).right_y_label_area_size(90).build_cartesian_2d(0.0..1.0, range.clone())?;
    bar.configure_mesh()
        .disable_mesh()
        .label_style((FONT, 15))
        .y_labels(7)
        .set_all_tick_mark_size(0)
        .y_label_formatter(&|value| format!("  {}", label(*value, &range)))
        .draw()?;
    let level = |step: i32| range.start + (range.end - range.start) * f64::from(step) / 128.0;
    bar.draw_series((0..128).map(|step| {
        Rectangle::new([(0.0, level(step)), (1.0, level(step + 1))], shade(level(step)).filled())
    }))?;
    Ok(())
}

fn lines(area: &Area<'_>, axes: [&str; 2], curves: &[Curve]) -> Outcome {
    let [xs, ys] =
        [0, 1].map(|axis| span(curves.iter().flat_map(|curve| &curve.1).map(|point| point[axis]), 0.04));
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(45)
        .y_label_area_size(85)
        .build_cartesian_2d(xs.clone(), ys.clone())?;
    let x_label = |x: &f64| label(*x, &xs);
    let y_label = |y: &f64| label(*y, &ys);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style((FONT, 15))
        .x_labels(ticks(&xs))
        .x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .x_desc(axes[0])
        .y_desc(axes[1])
        .draw()?;
    for (index, (name, points)) in curves.iter().enumerate() {
        // Wide lines break up where they turn sharply.
        let style = colour(index).stroke_width(if points.len() > 500 { 1 } else { 2 });
        let series = chart.draw_series(LineSeries::new(points.iter().map(|&[x, y]| (x, y)), style))?;
        series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
    }
    if curves.len() > 1 {
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font((FONT, 15))
            .background_style(WHITE.mix(0.9))
            .draw()?;
    }
    Ok(())
}

fn log_log(area: &Area<'_>, legend: &Area<'_>, axes: [&str; 2], curves: &[Curve]) -> Outcome {
    let [xs, ys] = [0, 1].map(|axis| {
        let range = span(curves.iter().flat_map(|curve| &curve.1).map(|point| point[axis].ln()), 0.05);
        (range.start.exp()..range.end.exp()).log_scale()
    });
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(45)
        .y_label_area_size(70)
        .build_cartesian_2d(xs, ys)?;
    let power = |value: &f64| format!("{value:.0e}");
    chart
        .configure_mesh()
        .label_style((FONT, 15))
        .x_labels(7)
        .y_labels(8)
        .x_label_formatter(&power)
        .y_label_formatter(&power)
        .x_desc(axes[0])
        .y_desc(axes[1])
        .draw()?;
    legend.fill(&WHITE)?;
    for (index, (name, points)) in curves.iter().enumerate() {
        let style = colour(index).filled().stroke_width(2);
        let y = 60 + 24 * index as i32;
        chart.draw_series(LineSeries::new(points.iter().map(|&[x, y]| (x, y)), style).point_size(3))?;
        legend.draw(&PathElement::new([(0, y), (20, y)], style))?;
        legend.draw(&Text::new(name.as_str(), (27, y - 7), (FONT, 15)))?;
    }
    Ok(())
}
