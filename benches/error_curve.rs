//! Error against budget for both level rules, on the course's ground without its props.
//!
//! `cargo bench --bench error_curve` prints the figures and draws them as an SVG.

use piste::{LodRule, Renderer, Scene};
use piste_support::straying;
use plotters::prelude::*;
use std::error::Error;

const BUDGETS: [u32; 6] = [2500, 5000, 10_000, 20_000, 40_000, 80_000];
const CAMERAS: u32 = 8;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env!("CARGO_TARGET_TMPDIR");
    let course = Scene::load("course", &Default::default())?;
    course.export_patches(format!("{folder}/ground.bpt"))?;
    let mut renderer =
        Renderer::new(Scene::load(format!("{folder}/ground.bpt"), &Default::default())?);
    let mut curves = Vec::new();
    for (name, rule, colour) in [
        ("distance rule", LodRule::Distance, RGBColor(217, 72, 59)),
        ("error rule", LodRule::Error, RGBColor(59, 130, 196)),
    ] {
        let mut points = Vec::new();
        for budget in BUDGETS {
            let mut settings = course.settings().clone();
            (settings.lod, settings.budget) = (rule, budget);
            (settings.far, settings.lod_range) = (Some(500.0), Some([25.0, 250.0]));
            renderer.set_settings(settings)?;
            let seconds =
                (0..CAMERAS).map(|at| course.tour().seconds() * f64::from(at) / f64::from(CAMERAS));
            let strays =
                seconds.flat_map(|at| straying::samples(&mut renderer, &course.tour().camera(at)));
            let error = straying::worst_hundredth(strays.collect());
            println!("{name}, {budget} triangles: {error:.2} px");
            points.push((budget, error));
        }
        curves.push((name, colour, points));
    }
    plot(&format!("{folder}/error-curve.svg"), &curves)
}

type Curve = (&'static str, RGBColor, Vec<(u32, f64)>);

fn plot(path: &str, curves: &[Curve]) -> Result<(), Box<dyn Error>> {
    let sheet = SVGBackend::new(path, (640, 380)).into_drawing_area();
    sheet.fill(&WHITE)?;
    let budgets = (2200_u32..90_000).log_scale().with_key_points(BUDGETS.to_vec());
    let errors = (0.05..40.0).log_scale().with_key_points(vec![0.1, 0.3, 1.0, 3.0, 10.0, 30.0]);
    let mut chart = ChartBuilder::on(&sheet);
    let mut chart = chart
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(60)
        .build_cartesian_2d(budgets, errors)?;
    let font = ("sans-serif", 16);
    let mut mesh = chart.configure_mesh();
    mesh.label_style(font).x_label_formatter(&u32::to_string).y_label_formatter(&f64::to_string);
    mesh.x_desc("budget, triangles").y_desc("99th-percentile error, pixels").draw()?;
    for (name, colour, points) in curves {
        let (line, style) = (points.iter().copied(), colour.stroke_width(3));
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
        chart.draw_series(LineSeries::new(line, style))?.label(*name).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    legend
        .label_font(font)
        .position(SeriesLabelPosition::UpperRight)
        .background_style(WHITE)
        .draw()?;
    sheet.present()?;
    println!("{path}");
    Ok(())
}
