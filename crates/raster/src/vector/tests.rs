//! Holds each processor's form of an operation to what it means for one lane.

use super::*;
use piste_scene::Simd as Setting;
use piste_scene::noise::Random;

fn check<S: Lanes>(simd: S) {
    let mut random = Random::new(1);
    for _ in 0..500 {
        let quads = [(); WIDEST].map(|()| [(); 4].map(|()| random.bits()));
        let columns @ [words, others, ..] = simd.gather(|lane| quads[lane]);
        simd.scatter(columns, |lane, quad| assert_eq!(quad, quads[lane]));
        let chosen = random.bits() & S::ALL;
        let packed = simd.permute(words, simd.packing(chosen));
        let spread = simd.permute(words, simd.spreading(chosen));
        let looked_up = simd.look_up(quads[0], simd.order(others & 3));
        let weights = others & 0x3F3F_3F3F;
        let weighed = simd.weigh_pairs(words, weights);
        let (values, shares) =
            (words.bitcast::<S::i16s>(), (others & 0x7FFF_7FFF).bitcast::<S::i16s>());
        let scaled = simd.scale(values, shares);
        for lane in 0..S::LANES {
            assert_eq!(columns.map(|column| column[lane]), quads[lane]);
            let shifted = simd.shift_down(words >> 8, others & 15)[lane];
            assert_eq!(shifted, words[lane] >> 8 >> (others[lane] & 15));
            let [a, _, c, d] = words[lane].to_le_bytes();
            assert_eq!(simd.shuffle(words, [3, 0, 2, 0])[lane].to_le_bytes(), [d, a, c, a]);
            assert_eq!(looked_up[lane], quads[0][others[lane] as usize & 3]);
            assert_eq!(simd.previous(words)[lane], if lane == 0 { 0 } else { words[lane - 1] });
            if let Some(rank) = ((chosen & ((2 << lane) - 1)).count_ones() as usize).checked_sub(1)
            {
                assert_eq!(spread[lane], words[rank]);
                assert!(chosen >> lane & 1 == 0 || packed[rank] == words[lane]);
            }
            let product = |at: usize| {
                i16::from(words[lane].to_le_bytes()[at] as i8)
                    * i16::from(weights[lane].to_le_bytes()[at])
            };
            for (half, at) in [(2 * lane, 0), (2 * lane + 1, 2)] {
                assert_eq!(weighed[half], product(at) + product(at + 1));
                let exact = f64::from(values[half]) * f64::from(shares[half]) / 32768.0;
                assert_eq!(f64::from(scaled[half]), (exact + 0.5).floor());
            }
        }
    }
}

#[test]
fn every_form_of_an_operation_means_the_same() {
    for setting in [Setting::Off, Setting::Avx2, Setting::Auto] {
        with_lanes!(setting, simd => check(simd));
    }
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Setting::Auto.level().as_sse4_2().into_iter().for_each(check);
}
