// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title The bytes behind every consensus signature
/// @notice genesis hash (32) | kind (1) | epoch (8) | chain (4) | height (8) | round (4) | value (32)
library Statements {
    struct Signed {
        bytes statement;
        /// r | s | 0 or 1, on the statement's keccak256.
        bytes signature;
    }

    uint256 internal constant LENGTH = 89;
    /// The bytes before the value name what may be signed only once.
    uint256 private constant VALUE_OFFSET = 57;

    uint8 private constant PROPOSAL = 1;
    uint8 private constant COMMIT = 3;
    uint8 internal constant SEAL = 6;

    function genesisHash(bytes calldata statement) internal pure returns (bytes32) {
        return bytes32(statement[:32]);
    }

    function kind(bytes calldata statement) internal pure returns (uint8) {
        return uint8(statement[32]);
    }

    function epoch(bytes calldata statement) internal pure returns (uint64) {
        return uint64(bytes8(statement[33:41]));
    }

    function height(bytes calldata statement) internal pure returns (uint64) {
        return uint64(bytes8(statement[45:53]));
    }

    /// @return The node that signed two proposals, pre-commits or commits for one place, or zero.
    function doubleSigner(Signed calldata first, Signed calldata second) internal pure returns (address) {
        bytes calldata a = first.statement;
        bytes calldata b = second.statement;
        if (a.length != LENGTH || b.length != LENGTH) return address(0);
        if (kind(a) < PROPOSAL || kind(a) > COMMIT) return address(0);
        if (keccak256(a[:VALUE_OFFSET]) != keccak256(b[:VALUE_OFFSET])) return address(0);
        if (bytes32(a[VALUE_OFFSET:]) == bytes32(b[VALUE_OFFSET:])) return address(0);
        address signer = recover(keccak256(a), first.signature);
        return signer == recover(keccak256(b), second.signature) ? signer : address(0);
    }

    /// @return The address behind a node's signature, or zero.
    function recover(bytes32 digest, bytes calldata signature) internal pure returns (address) {
        if (signature.length != 65 || uint8(signature[64]) > 1) return address(0);
        return ecrecover(digest, 27 + uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
    }
}
