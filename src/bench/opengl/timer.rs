//! The GPU's time for each pass, from timestamp queries.

use glow::HasContext;

use super::Gl;
use crate::renderer::PassTimes;

#[derive(Default)]
pub(super) struct Timer {
    pub enabled: bool,
    queries: Vec<glow::Query>,
    /// What ended at each of this frame's timestamps.
    names: Vec<String>,
}

impl Timer {
    pub fn start(&mut self, gl: &Gl) {
        self.names.clear();
        self.stamp(gl, "the frame before");
    }

    /// Times what `draw` does, and labels it in a capture.
    pub fn pass(&mut self, gl: &Gl, name: &str, draw: impl FnOnce()) {
        gl.begin_label(name);
        draw();
        gl.end_label();
        self.stamp(gl, name);
    }

    fn stamp(&mut self, gl: &Gl, name: &str) {
        if !self.enabled {
            return;
        }
        if self.queries.len() == self.names.len() {
            // SAFETY: the context is current, and frees the query when it ends.
            self.queries.extend(unsafe { gl.create_query() });
        }
        if let Some(&query) = self.queries.get(self.names.len()) {
            // SAFETY: the context is current, and made this query.
            unsafe { gl.query_counter(query, glow::TIMESTAMP) };
            self.names.push(name.to_owned());
        }
    }

    pub fn read(&self, gl: &Gl) -> PassTimes {
        // SAFETY: the context is current, and no query buffer is bound to take the result.
        let nanoseconds = |query| unsafe { gl.get_query_parameter_u64(query, glow::QUERY_RESULT) };
        let passes = self.names.iter().skip(1).zip(self.queries.windows(2));
        passes
            .map(|(name, pair)| {
                let span = nanoseconds(pair[1]).saturating_sub(nanoseconds(pair[0]));
                (name.clone(), span as f64 / 1e6)
            })
            .collect()
    }
}
