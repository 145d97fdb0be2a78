//! Cost against time, as an SVG with a line for each run.

use crate::run::Run;

const COLOURS: [&str; 6] = ["#2563eb", "#c2410c", "#15803d", "#9333ea", "#be123c", "#0e7490"];
const LEFT: f64 = 60.0;
const TOP: f64 = 34.0;
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 240.0;
/// The time axis, in powers of ten seconds.
const DECADES: [i32; 2] = [-3, 1];
/// The cost axis ends at this many times the final cost.
const HIGHEST: f64 = 2.0;

pub fn cost_against_time(runs: &[(String, Run)]) -> String {
    let x = |seconds: f64| {
        LEFT + WIDTH * ((seconds.log10() - f64::from(DECADES[0])) / f64::from(DECADES[1] - DECADES[0])).clamp(0.0, 1.0)
    };
    let y = |ratio: f64| TOP + HEIGHT * (HIGHEST - ratio.min(HIGHEST)) / (HIGHEST - 1.0);
    let text = |x: f64, y: f64, style: &str, words: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" {style}>{}</text>"#, words.replace('&', "&amp;").replace('<', "&lt;"))
    };
    let mut svg = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="310" font-family="sans-serif" font-size="12">"#
            .to_owned(),
        r#"<rect width="720" height="310" fill="white"/>"#.to_owned(),
        text(LEFT, 20.0, "", "Cost ÷ final cost, cut off at 2"),
    ];
    for seconds in (DECADES[0]..=DECADES[1]).map(|decade| 10f64.powi(decade)) {
        svg.push(format!(r##"<path d="M{:.0} {TOP}v{HEIGHT}" stroke="#e2e8f0"/>"##, x(seconds)));
        svg.push(text(x(seconds), TOP + HEIGHT + 18.0, r#"text-anchor="middle""#, &format!("{seconds} s")));
    }
    for ratio in (0..=4).map(|step| 1.0 + f64::from(step) * (HIGHEST - 1.0) / 4.0) {
        svg.push(format!(r##"<path d="M{LEFT} {:.0}h{WIDTH}" stroke="#e2e8f0"/>"##, y(ratio)));
        svg.push(text(LEFT - 8.0, y(ratio) + 4.0, r#"text-anchor="end""#, &format!("{ratio:.2}")));
    }
    for (index, ((name, run), colour)) in runs.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let mut corners: Vec<[i64; 2]> =
            run.progress.iter().map(|step| [x(step.seconds), y(step.cost / run.cost)].map(|at| at as i64)).collect();
        corners.dedup();
        let Some([first_x, first_y]) = corners.first() else { continue };
        let steps: String = corners.iter().map(|[x, y]| format!("H{x}V{y}")).collect();
        svg.push(format!(
            r#"<path d="M{first_x} {first_y}{steps}H{:.0}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
            x(run.seconds)
        ));
        svg.push(text(LEFT + WIDTH + 24.0, TOP + 10.0 + 18.0 * index as f64, &format!(r#"fill="{colour}""#), name));
    }
    svg.join("\n") + "\n</svg>\n"
}
