//! The pages as text. `browser.rs` tests them as a reader sees them.

use crate::runs::*;

#[test]
fn the_violated_claim_is_at_the_top() {
    let parts = [
        "<h1>uniqueness is violated: processes 20 and 30 both have the name 3</h1>",
        "Id 15 is accepted only at process 10",
        "id=\"step-5\" checked",
        "20: 2.533 \u{2192} 3",
    ];
    assert_tells(&written(&saved(DUPLICATE_NAME), "--html", 1), &parts);
}

#[test]
fn each_byzantine_message_and_rounding_boundary_is_drawn() {
    let page = written(&saved(DUPLICATE_NAME), "--html", 1);
    assert_eq!(page.matches("class=\"arrow\"").count(), 6);
    assert_eq!(page.matches("class=\"boundary\"").count(), 5);
    assert_tells(&page, &[">0.5<", ">1.5<", ">2.5<", ">3.5<", ">4.5<"]);
}

#[test]
fn a_page_refers_to_nothing_outside_itself() {
    let page = written(&tug_of_war(10), "--html", 0).replace("url(#", "");
    assert_tells(&page, &["default-src 'none'", "<h1>No claim is violated in this run</h1>"]);
    for reference in ["<script", "<link", "src=", "href=", "url(", "@import", "://"] {
        assert!(!page.contains(reference), "the page has {reference}");
    }
}

#[test]
fn ranks_too_large_to_plot_leave_the_plot_sound() {
    let scenario =
        saved(DUPLICATE_NAME).replace("\"t\": 1", "\"t\": 1, \"tweaks\": [\"trim-less\"]");
    let page =
        written(&scenario.replace("\"14\"", "1e1999").replace("\"12\"", "1e200"), "--html", 1);
    assert_tells(&page, &["<polyline points="]);
    assert!(!page.contains("NaN") && !page.contains("inf,") && !page.contains("\"inf"));
}
