// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title Any number of independent, unbiased draws from one seed
/// @notice `Draws.Stream memory dice = Draws.from(seed); dice.between(1, 6);`
library Draws {
    struct Stream {
        bytes32 seed;
        uint256 drawn;
    }

    error EmptyRange();
    error SampleTooLarge(uint256 count, uint256 population);

    /// @param seed A result of the Randomness contract, for anything of value.
    function from(bytes32 seed) internal pure returns (Stream memory) {
        return Stream(seed, 0);
    }

    /// @notice Draws from this block's randomness. The caller can revert when it dislikes them, and
    /// a stranger can push the call into another block, so they are for outcomes that nobody gains from.
    /// @param salt Tells apart the streams of one contract in one block.
    function fromBlock(bytes32 salt) internal view returns (Stream memory) {
        return from(keccak256(abi.encode(block.prevrandao, address(this), salt)));
    }

    function next(Stream memory stream) internal pure returns (uint256) {
        return uint256(keccak256(abi.encode(stream.seed, stream.drawn++)));
    }

    /// @return A number from 0 to `bound` - 1, each as likely as the others.
    function below(Stream memory stream, uint256 bound) internal pure returns (uint256) {
        if (bound == 0) revert EmptyRange();
        // 2^256 mod bound. Without the words under it, every remainder is equally common.
        uint256 surplus = (type(uint256).max - bound + 1) % bound;
        uint256 word = next(stream);
        while (word < surplus) word = next(stream);
        return word % bound;
    }

    /// @return A number from `min` to `max`, both included.
    function between(Stream memory stream, uint256 min, uint256 max) internal pure returns (uint256) {
        if (min > max) revert EmptyRange();
        if (max - min == type(uint256).max) return next(stream);
        return min + below(stream, max - min + 1);
    }

    /// @notice Puts the items in a random order, in place (Fisher-Yates).
    function shuffle(Stream memory stream, uint256[] memory items) internal pure {
        for (uint256 left = items.length; left > 1; left--) {
            uint256 chosen = below(stream, left);
            (items[chosen], items[left - 1]) = (items[left - 1], items[chosen]);
        }
    }

    /// @notice Costs gas by the square of `count`, whatever the population.
    /// @return picks `count` different numbers below `population`, in random order.
    function sample(Stream memory stream, uint256 count, uint256 population)
        internal
        pure
        returns (uint256[] memory picks)
    {
        if (count > population) revert SampleTooLarge(count, population);
        picks = new uint256[](count);
        // Floyd's algorithm: a repeat is replaced by the one number that was out of reach so far.
        for (uint256 i = 0; i < count; i++) {
            uint256 highest = population - count + i;
            picks[i] = below(stream, highest + 1);
            for (uint256 j = 0; j < i; j++) {
                if (picks[j] == picks[i]) picks[i] = highest;
            }
        }
        shuffle(stream, picks);
    }
}
