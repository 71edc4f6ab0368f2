//! Draws the times as bars. Each job has a scale of its own, on which its slowest program fills the width.

use cadconv_text::xml_text;

use crate::jobs::Job;
use crate::report::seconds;

const COLUMNS: usize = 2;
const COLUMN_WIDTH: usize = 420;
const LABEL_WIDTH: usize = 80;
const LONGEST_BAR: f64 = 250.0;
const LINE_HEIGHT: usize = 18;

pub fn draw(jobs: &[Job]) -> String {
    let (mut panels, mut top) = (String::new(), 0);
    for row in jobs.chunks(COLUMNS) {
        for (column, job) in row.iter().enumerate() {
            panels +=
                &format!("<g transform='translate({} {top})'>\n{}</g>\n", column * COLUMN_WIDTH, panel(job));
        }
        top += LINE_HEIGHT * (2 + row.iter().map(|job| job.entries.len()).max().unwrap_or(0));
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{top}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{panels}</svg>\n",
        COLUMNS * COLUMN_WIDTH
    )
}

fn panel(job: &Job) -> String {
    let title = xml_text(job.title.as_bytes());
    let mut panel = format!("<text x='10' y='{LINE_HEIGHT}' font-weight='bold'>{title}</text>\n");
    let slowest = job.entries.iter().map(|entry| entry.cost.wall).max().unwrap_or_default();
    for (row, entry) in job.entries.iter().enumerate() {
        let (base, color) = ((row + 2) * LINE_HEIGHT, if row == 0 { "#1565c0" } else { "#b0b7bd" });
        let length = (LONGEST_BAR * entry.cost.wall.div_duration_f64(slowest)).ceil() as usize;
        panel += &format!(
            "<text x='10' y='{base}'>{}</text><rect x='{LABEL_WIDTH}' y='{}' width='{length}' height='13' fill='{color}'/>\
             <text x='{}' y='{base}'>{}</text>\n",
            entry.program,
            base - 11,
            LABEL_WIDTH + length + 5,
            xml_text(seconds(&entry.cost).as_bytes())
        );
    }
    panel
}
