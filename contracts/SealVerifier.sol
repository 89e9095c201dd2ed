// SPDX-License-Identifier: MIT
pragma solidity ^0.8.27;

import {BLS} from "./libraries/BLS.sol";
import {Statements} from "./libraries/Statements.sol";

/// @title Checks a DEXON network's seals, and so its randomness, on any chain with EIP-2537
/// @notice It trusts the key it starts from, and learns each later one from an epoch's last seal.
/// Anyone may relay. A key that has handed over is refused once `trustingPeriod` has passed, since
/// its holders may by then have withdrawn their deposits. A seal's message is
///
///     statement (89) | timestamp in ms (8) | anchor (32) | next group key (48, or nothing)
contract SealVerifier {
    using BLS for BLS.G1;
    using BLS for BLS.G2;
    using Statements for bytes;

    struct Seal {
        uint64 blockNumber;
        uint64 epoch;
        uint64 timestampMs;
        /// The hash of the block three before this one, or of genesis.
        bytes32 anchor;
        /// The block's `mixHash`.
        bytes32 randomness;
    }

    event HandedOver(uint256 indexed epoch, uint256 lastBlock);

    error NotASeal();
    error UnknownEpoch(uint256 epoch);
    error OutsideEpoch(uint256 epoch, uint256 blockNumber);
    error RetiredKey(uint256 epoch);
    error InvalidSignature();
    error NotTheNextHandOver(uint256 latestEpoch);

    uint256 private constant ANCHOR_OFFSET = Statements.LENGTH + 8;
    uint256 private constant NEXT_KEY_OFFSET = ANCHOR_OFFSET + 32;
    uint256 private constant KEY_LENGTH = 48;

    bytes32 public immutable genesisHash;
    uint256 public immutable firstEpoch;
    uint256 public latestEpoch;
    /// Zero until the epoch's hand-over has been relayed.
    mapping(uint256 epoch => uint256) public lastBlockOf;
    mapping(uint256 epoch => BLS.G1) private groupKeys;
    /// When the epoch ended, in seconds. Zero until its hand-over has been relayed.
    mapping(uint256 epoch => uint256) public endTimeOf;

    constructor(bytes32 genesisHash_, uint256 epoch, BLS.G1 memory groupKey) {
        genesisHash = genesisHash_;
        firstEpoch = latestEpoch = epoch;
        groupKeys[epoch] = groupKey;
    }

    /// @notice For how many seconds after its epoch a key is still believed. It must be shorter than the
    /// network's unbonding period: for a network where a day is not, override it.
    function trustingPeriod() public view virtual returns (uint256) {
        return 1 days;
    }

    /// @notice Reverts unless this is a seal of `latestEpoch`, or of a known epoch that ended lately.
    function verify(bytes calldata message, BLS.G2 calldata signature) public view returns (Seal memory seal) {
        require(message.length == NEXT_KEY_OFFSET || message.length == NEXT_KEY_OFFSET + KEY_LENGTH, NotASeal());
        // The same key also signs notarizations and the CRS.
        require(message.genesisHash() == genesisHash && message.kind() == Statements.SEAL, NotASeal());
        seal.epoch = message.epoch();
        seal.blockNumber = message.height();
        require(seal.epoch >= firstEpoch && seal.epoch <= latestEpoch, UnknownEpoch(seal.epoch));
        require(isWithin(seal.epoch, seal.blockNumber), OutsideEpoch(seal.epoch, seal.blockNumber));
        require(isTrusted(seal.epoch), RetiredKey(seal.epoch));
        require(groupKeys[seal.epoch].verify(message, signature), InvalidSignature());

        seal.timestampMs = uint64(bytes8(message[Statements.LENGTH:ANCHOR_OFFSET]));
        seal.anchor = bytes32(message[ANCHOR_OFFSET:NEXT_KEY_OFFSET]);
        seal.randomness = keccak256(signature.compress());
    }

    /// @notice Moves on to the next epoch, given the last seal of `latestEpoch`.
    /// @param nextKey The key at the message's end, uncompressed.
    function handOver(bytes calldata message, BLS.G2 calldata signature, BLS.G1 calldata nextKey) external {
        Seal memory seal = verify(message, signature);
        bool named = nextKey.isOnCurve() && keccak256(nextKey.compress()) == keccak256(message[NEXT_KEY_OFFSET:]);
        require(seal.epoch == latestEpoch && named, NotTheNextHandOver(latestEpoch));
        lastBlockOf[seal.epoch] = seal.blockNumber;
        // By the seal's time, so that a late relay does not lengthen the key's life.
        uint256 endTime = seal.timestampMs / 1000;
        endTimeOf[seal.epoch] = endTime < block.timestamp ? endTime : block.timestamp;
        groupKeys[++latestEpoch] = nextKey;
        emit HandedOver(seal.epoch, seal.blockNumber);
    }

    function isTrusted(uint256 epoch) private view returns (bool) {
        return epoch == latestEpoch || block.timestamp <= endTimeOf[epoch] + trustingPeriod();
    }

    /// A committee that has left cannot speak for another's blocks.
    function isWithin(uint256 epoch, uint256 blockNumber) private view returns (bool) {
        if (epoch > firstEpoch && blockNumber <= lastBlockOf[epoch - 1]) return false;
        return epoch == latestEpoch || blockNumber <= lastBlockOf[epoch];
    }
}
