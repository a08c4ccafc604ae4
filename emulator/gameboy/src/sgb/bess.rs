//! The Super Game Boy in the terms of BESS, for states that pass between emulators.

use super::{Sgb, border::MAP_SIZE, word_at};

impl Sgb {
    /// The number of players and whose turn it is, a nibble each; nothing if commands are off.
    pub(crate) fn bess_players(&self) -> Option<u8> {
        self.listening
            .then_some((self.player_mask + 1).next_power_of_two() << 4 | self.player)
    }

    /// Loads the SGB block's buffers and players. With no block, commands are off.
    pub(crate) fn load_bess(&mut self, block: Option<([&[u8]; 7], u8)>) {
        self.listening = block.is_some();
        let Some((buffers, players)) = block else {
            return;
        };
        let [
            tiles,
            map,
            border_colors,
            palettes,
            stored,
            attributes,
            files,
        ] = buffers;
        let (own_map, own_colors) = self.border.map_and_palettes.split_at_mut(MAP_SIZE);
        let pairs: [(&mut [u8], &[u8]); 6] = [
            (&mut self.border.tiles, tiles),
            (own_map, map),
            (own_colors, border_colors),
            (&mut self.stored_palettes, stored),
            (self.attributes.0.as_flattened_mut(), attributes),
            (&mut self.attribute_files, files),
        ];
        for (own, saved) in pairs {
            own.iter_mut()
                .zip(saved)
                .for_each(|(own, &saved)| *own = saved);
        }
        let colors = self
            .palettes
            .as_flattened_mut()
            .iter_mut()
            .take(palettes.len() / 2);
        colors
            .enumerate()
            .for_each(|(i, color)| *color = word_at(palettes, i));
        self.player_mask = (players >> 4).saturating_sub(1) & 3;
        self.player = players & self.player_mask;
    }
}
