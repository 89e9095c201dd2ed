// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

library Median {
    /// @notice Quickselect, which reorders the values. The median of none is zero.
    /// @param seed Picks the pivots, so that nobody can arrange for the quadratic case.
    function median(uint256[] memory values, uint256 seed) internal pure returns (uint256) {
        if (values.length == 0) return 0;
        uint256 middle = values.length / 2;
        uint256 upper = select(values, middle, seed);
        if (values.length % 2 == 1) return upper;
        uint256 lower;
        for (uint256 i = 0; i < middle; i++) {
            if (values[i] > lower) lower = values[i];
        }
        return lower + (upper - lower) / 2;
    }

    /// Leaves the value of this rank at its place, with none larger before it.
    function select(uint256[] memory values, uint256 rank, uint256 seed) private pure returns (uint256) {
        uint256 start = 0;
        uint256 end = values.length;
        while (true) {
            seed = uint256(keccak256(abi.encode(seed)));
            uint256 pivot = values[start + (seed % (end - start))];
            // Smaller values gather before `equalStart`, and larger ones from `equalEnd` on.
            uint256 equalStart = start;
            uint256 equalEnd = end;
            for (uint256 i = start; i < equalEnd;) {
                uint256 value = values[i];
                // All three indexes stay between `start` and `end`.
                unchecked {
                    if (value > pivot) {
                        values[i] = values[--equalEnd];
                        values[equalEnd] = value;
                        continue;
                    }
                    if (value < pivot) {
                        values[i] = values[equalStart];
                        values[equalStart++] = value;
                    }
                    i++;
                }
            }
            if (rank < equalStart) end = equalStart;
            else if (rank >= equalEnd) start = equalEnd;
            else break;
        }
        return values[rank];
    }
}
