// SPDX-License-Identifier: MIT OR GPL-2.0

//! Results as JUnit XML, which CI services show.

pub(crate) struct Case {
    name: String,
    outcome: Outcome,
}

pub(crate) enum Outcome {
    Passed,
    Failed(String),
    Skipped(String),
}

impl Case {
    pub(crate) fn new(name: impl Into<String>, outcome: Outcome) -> Self {
        let name = name.into();
        Self { name, outcome }
    }

    pub(crate) fn has_failed(&self) -> bool {
        matches!(self.outcome, Outcome::Failed(_))
    }
}

pub(crate) fn document(suite: &str, cases: &[Case]) -> String {
    let (suite, tests) = (escape(suite), cases.len());
    let failures = cases.iter().filter(|it| it.has_failed()).count();
    let skipped = cases
        .iter()
        .filter(|it| matches!(it.outcome, Outcome::Skipped(_)))
        .count();
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{suite}\" \
         tests=\"{tests}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\">\n"
    );
    for Case { name, outcome } in cases {
        let inside = match outcome {
            Outcome::Passed => String::new(),
            Outcome::Failed(why) => format!("<failure message=\"{}\"/>", escape(why)),
            Outcome::Skipped(why) => format!("<skipped message=\"{}\"/>", escape(why)),
        };
        let name = escape(name);
        text +=
            &format!("    <testcase classname=\"{suite}\" name=\"{name}\">{inside}</testcase>\n");
    }
    text + "  </testsuite>\n</testsuites>\n"
}

fn escape(text: &str) -> String {
    let escape = |it: char| match it {
        '<' | '>' | '&' | '"' => format!("&#{};", u32::from(it)),
        _ => it.into(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_models_name_and_a_limit_stay_text() {
        let (model, why) = ("\"/><a>&", "5 ms, and the limit is <= 1 ms");
        let text = document(model, &[Case::new("T2", Outcome::Failed(why.into()))]);
        let parsed = roxmltree::Document::parse(&text).unwrap();
        let find = |name| {
            parsed
                .descendants()
                .find(|it| it.has_tag_name(name))
                .unwrap()
        };
        assert_eq!(find("testsuite").attribute("name"), Some(model));
        assert_eq!(find("testsuite").attribute("failures"), Some("1"));
        assert_eq!(find("failure").attribute("message"), Some(why));
    }
}
