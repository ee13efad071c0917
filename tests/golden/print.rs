//! Prints the golden frames as this machine draws them, for `.ci/machines` to compare.

mod frames;

fn main() {
    print!("{}", frames::listing());
}
