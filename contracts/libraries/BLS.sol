// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title BLS12-381 signatures on the EIP-2537 precompiles
/// @notice Keys are in G1 and signatures in G2, as on Ethereum's beacon chain. The precompiles take
/// uncompressed points, in which each field element is two words: 16 zero bytes, then 48 of value.
library BLS {
    /// x, y
    struct G1 {
        uint256[4] words;
    }

    /// x.c0, x.c1, y.c0, y.c1
    struct G2 {
        uint256[8] words;
    }

    error PrecompileFailed(address precompile);

    bytes private constant DST = "BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_";

    address private constant MODEXP = address(0x05);
    address private constant G1_ADD = address(0x0b);
    address private constant G2_ADD = address(0x0d);
    address private constant PAIRING_CHECK = address(0x0f);
    address private constant MAP_TO_G2 = address(0x11);

    /// A precompile burns all the gas it is given on a bad point. In Prague, an addition costs 375
    /// and two pairings 102,900; the rest is room for a repricing.
    uint256 private constant G1_ADD_GAS = 10_000;
    uint256 private constant PAIRING_GAS = 400_000;

    /// The field's modulus p.
    uint256 private constant P_HIGH = 0x1a0111ea397fe69a4b1ba7b6434bacd7;
    uint256 private constant P_LOW = 0x64774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab;
    /// (p - 1) / 2
    uint256 private constant HALF_HIGH = P_HIGH >> 1;
    uint256 private constant HALF_LOW = (P_LOW >> 1) | (1 << 255);

    bytes private constant NEGATED_GENERATOR =
        hex"0000000000000000000000000000000017f1d3a73197d7942695638c4fa9ac0f"
        hex"c3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb"
        hex"00000000000000000000000000000000114d1d6855d545a8aa7d76c8cf2e21f2"
        hex"67816aef1db507c96655b9d5caac42364e6f38ba0ecb751bad54dcd6b939c2ca";

    uint256 private constant COMPRESSED_FLAG = 0x80 << 120;
    uint256 private constant LARGER_Y_FLAG = 0x20 << 120;

    /// @notice False also for a point off the curve or outside the subgroup, and for the key at
    /// infinity, under which the signature at infinity would pass for any message.
    function verify(G1 memory key, bytes memory message, G2 memory signature) internal view returns (bool) {
        if (key.words[0] | key.words[1] | key.words[2] | key.words[3] == 0) return false;
        bytes memory pairs = abi.encodePacked(key.words, hashToG2(message), NEGATED_GENERATOR, signature.words);
        (bool ok, bytes memory output) = PAIRING_CHECK.staticcall{gas: PAIRING_GAS}(pairs);
        return ok && abi.decode(output, (bool));
    }

    /// @notice Compression keeps only y's sign, so it says nothing of a point that fails this.
    function isOnCurve(G1 memory point) internal view returns (bool ok) {
        (ok,) = G1_ADD.staticcall{gas: G1_ADD_GAS}(abi.encodePacked(point.words, point.words));
    }

    /// @return The usual 48 bytes, for a point on the curve.
    function compress(G1 memory point) internal pure returns (bytes memory) {
        uint256[4] memory w = point.words;
        return abi.encodePacked(withFlags(w[0], isLarger(w[2], w[3])), w[1]);
    }

    /// @return The usual 96 bytes, for a point on the curve.
    function compress(G2 memory point) internal pure returns (bytes memory) {
        uint256[8] memory w = point.words;
        bool larger = w[6] | w[7] == 0 ? isLarger(w[4], w[5]) : isLarger(w[6], w[7]);
        return abi.encodePacked(withFlags(w[2], larger), w[3], uint128(w[0]), w[1]);
    }

    function withFlags(uint256 high, bool largerY) private pure returns (uint128) {
        return uint128(high | COMPRESSED_FLAG | (largerY ? LARGER_Y_FLAG : 0));
    }

    function isLarger(uint256 high, uint256 low) private pure returns (bool) {
        return high > HALF_HIGH || (high == HALF_HIGH && low > HALF_LOW);
    }

    /// RFC 9380's hash_to_curve. The precompile clears each half's cofactor, which adds up the same.
    function hashToG2(bytes memory message) private view returns (bytes memory) {
        bytes32[8] memory u = expandMessage(message);
        bytes memory first = run(MAP_TO_G2, bytes.concat(reduce(u[0], u[1]), reduce(u[2], u[3])));
        bytes memory second = run(MAP_TO_G2, bytes.concat(reduce(u[4], u[5]), reduce(u[6], u[7])));
        return run(G2_ADD, bytes.concat(first, second));
    }

    /// RFC 9380's expand_message_xmd, with SHA-256, to 256 bytes.
    function expandMessage(bytes memory message) private pure returns (bytes32[8] memory blocks) {
        bytes memory tag = abi.encodePacked(DST, uint8(DST.length));
        bytes32 start = sha256(abi.encodePacked(new bytes(64), message, uint16(256), uint8(0), tag));
        bytes32 previous;
        for (uint8 i = 0; i < 8; i++) {
            previous = blocks[i] = sha256(abi.encodePacked(start ^ previous, i + 1, tag));
        }
    }

    /// A 64-byte number mod p, as its first power.
    function reduce(bytes32 high, bytes32 low) private view returns (bytes memory) {
        return run(MODEXP, abi.encode(64, 32, 64, high, low, 1, P_HIGH, P_LOW));
    }

    function run(address precompile, bytes memory input) private view returns (bytes memory) {
        (bool ok, bytes memory output) = precompile.staticcall(input);
        // On a chain without the precompile, the call succeeds and returns nothing.
        if (!ok || output.length == 0) revert PrecompileFailed(precompile);
        return output;
    }
}
