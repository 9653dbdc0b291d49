//! The pages in headless Chromium: `cargo test browser -- --ignored`.

use crate::chromium::Browser;
use crate::runs::*;
use tempfile::TempDir;

const FITS_THE_WINDOW: &str = "[document.documentElement, ...document.querySelectorAll('.scroll')]
        .every(box => box.scrollWidth <= box.clientWidth)";

fn open(scenario: &str, code: i32) -> (Browser, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    replay(scenario).arg("--html").arg(&page).assert().code(code);
    (Browser::open(&page), folder)
}

#[test]
#[ignore = "needs chromium"]
fn the_arrow_keys_select_a_step() {
    let (mut browser, _folder) = open(&saved(NO_NAME), 1);
    let shown_steps = |browser: &mut Browser| {
        let story = browser.text(".story");
        let steps = story.lines().filter_map(|line| line.strip_prefix("Step ")?.split_once(':'));
        steps.map(|(number, _)| number.parse().unwrap()).collect::<Vec<u8>>()
    };
    assert_tells(&browser.text("h1"), &["termination is violated"]);
    assert_eq!(shown_steps(&mut browser), [5]);
    browser.press("ArrowRight", 39);
    assert_eq!(shown_steps(&mut browser), [6]);
    assert_tells(&browser.text(".story"), &["vote of 20", "rejected: it puts id 10 at 1.556"]);
    (0..6).for_each(|_| browser.press("ArrowLeft", 37));
    assert_eq!(shown_steps(&mut browser), Vec::from_iter(1..=10));
}

#[test]
#[ignore = "needs chromium"]
fn a_page_with_31_processes_is_readable() {
    let (mut browser, _folder) = open(&tug_of_war(10), 0);
    assert_eq!(browser.evaluate(FITS_THE_WINDOW), true);
    assert_eq!(browser.evaluate("document.querySelectorAll('.diagram .lane').length"), 31);
    let labels = "[...document.querySelectorAll('.diagram text, .figures > .plot text')]
        .map(label => label.getBoundingClientRect()).filter(box => box.width > 0)";
    let smallest = browser.evaluate(&format!("Math.min(...{labels}.map(box => box.height))"));
    assert!(smallest.as_f64().unwrap() >= 12.0, "a label is {smallest} pixels high");
    let overlaps = format!(
        "{labels}.filter((a, i, all) => all.slice(0, i).some(b =>
            a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)).length"
    );
    assert_eq!(browser.evaluate(&overlaps), 0);
}

#[test]
#[ignore = "needs chromium"]
fn each_violation_in_the_audit_links_to_its_run() {
    let folder = tempfile::tempdir().unwrap();
    // The name is one that a link must escape.
    turncoat().current_dir(&folder).args(["audit", "--html", "a:<b> \"c.html"]).assert().success();
    let mut browser = Browser::open(&folder.path().join("a:<b> \"c.html"));
    assert_eq!(browser.evaluate(FITS_THE_WINDOW), true);
    let links = browser.evaluate(
        "[...document.links].map(link => [link.closest('tr').querySelector('b').innerText, link.href])",
    );
    let links: Vec<(String, String)> = serde_json::from_value(links).unwrap();
    assert!(links.iter().any(|(claim, _)| claim == "uniqueness"), "{links:?}");
    for (claim, url) in links {
        browser.visit(&url);
        assert_tells(&browser.text("h1"), &[&format!("{claim} is violated")]);
    }
}
