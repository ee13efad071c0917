//! The 4-connected regions of a grid that touch its border, by flood fill.

/// The samples beside this one, by index.
#[inline]
pub fn neighbours(at: usize, [columns, rows]: [usize; 2]) -> impl Iterator<Item = usize> + Clone {
    let (column, row) = (at % columns, at / columns);
    let sides = [
        (column > 0).then(|| at - 1),
        (column + 1 < columns).then(|| at + 1),
        (row > 0).then(|| at - columns),
        (row + 1 < rows).then(|| at + columns),
    ];
    sides.into_iter().flatten()
}

pub struct Regions<F> {
    size: [usize; 2],
    belongs: F,
    /// The border's samples that have not been tried as a seed.
    seeds: Vec<usize>,
    visited: Vec<bool>,
    region: Vec<u32>,
}

impl<F: Fn(usize) -> bool> Regions<F> {
    pub fn new(size @ [columns, rows]: [usize; 2], belongs: F) -> Self {
        let ends = (0..columns).flat_map(|column| [column, (rows - 1) * columns + column]);
        let sides = (0..rows).flat_map(|row| [row * columns, (row + 1) * columns - 1]);
        let seeds = ends.chain(sides).filter(|&at| belongs(at)).collect();
        Self { size, belongs, seeds, visited: vec![false; columns * rows], region: Vec::new() }
    }

    /// The indices of the next region's samples.
    pub fn next_on_border(&mut self) -> Option<&[u32]> {
        let seed = std::iter::from_fn(|| self.seeds.pop()).find(|&at| !self.visited[at])?;
        self.visited[seed] = true;
        self.region.clear();
        self.region.push(seed as u32);
        let mut next = 0;
        while let Some(&at) = self.region.get(next) {
            for beside in neighbours(at as usize, self.size) {
                if !self.visited[beside] && (self.belongs)(beside) {
                    self.visited[beside] = true;
                    self.region.push(beside as u32);
                }
            }
            next += 1;
        }
        Some(&self.region)
    }
}
