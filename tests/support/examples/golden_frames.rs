//! Prints the golden frames as this machine draws them, for `.ci/machines` to compare.

fn main() {
    print!("{}", piste_support::golden::listing());
}
