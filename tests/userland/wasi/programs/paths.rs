// Prints its working folder, and removes the path on its standard input.
fn main() {
    let mut path = String::new();
    std::io::stdin().read_line(&mut path).unwrap();
    println!("{}", std::env::current_dir().unwrap().display());
    std::fs::remove_file(path.trim()).unwrap();
}
