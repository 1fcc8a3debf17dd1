//! A function of three 16-bit inputs, tabulated on a grid.

/// Interpolation is tetrahedral, so a grey depends only on the grey nodes.
pub(crate) struct Cube {
    steps: usize,
    outputs: usize,
    nodes: Vec<u16>,
}

impl Cube {
    /// Tabulates `function`, which fills in its outputs at a point of the unit cube.
    pub(crate) fn new(
        steps: usize,
        outputs: usize,
        function: impl Fn([f64; 3], &mut [u16]),
    ) -> Self {
        let side = steps + 1;
        let mut nodes = vec![0; side.pow(3) * outputs];
        for (index, node) in nodes.chunks_exact_mut(outputs).enumerate() {
            let position = [index / (side * side), index / side % side, index % side];
            function(position.map(|step| step as f64 / steps as f64), node);
        }
        Self { steps, outputs, nodes }
    }

    /// The outputs at `input`, rounded down.
    #[inline]
    pub(crate) fn at(&self, input: [u16; 3]) -> impl Iterator<Item = u16> {
        let side = self.steps + 1;
        let mut start = 0;
        let mut axis = |value: u16, stride: usize| {
            let (cell, fraction) = locate(value, self.steps);
            start += cell * stride;
            (fraction, stride)
        };
        let mut a = axis(input[0], side * side * self.outputs);
        let mut b = axis(input[1], side * self.outputs);
        let mut c = axis(input[2], self.outputs);
        let descending = |p: (u32, usize), q: (u32, usize)| if p.0 < q.0 { (q, p) } else { (p, q) };
        (a, b) = descending(a, b);
        (b, c) = descending(b, c);
        (a, b) = descending(a, b);
        (start..start + self.outputs).map(move |first| {
            let node = |offset: usize| u32::from(self.nodes[first + offset]);
            let sum = (65535 - a.0) * node(0)
                + (a.0 - b.0) * node(a.1)
                + (b.0 - c.0) * node(a.1 + b.1)
                + c.0 * node(a.1 + b.1 + c.1);
            (sum / 65535) as u16
        })
    }
}

/// Which of `steps` equal cells holds `value`, and how far along it, from 0 to 65535.
#[inline]
pub(super) fn locate(value: u16, steps: usize) -> (usize, u32) {
    let scaled = usize::from(value) * steps;
    let cell = (scaled / 65535).min(steps - 1);
    (cell, (scaled - cell * 65535) as u32)
}
