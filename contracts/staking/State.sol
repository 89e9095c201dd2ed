// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";

/// @notice All that Staking stores. Its other parts declare no variables.
/// @dev Slots 0 to 14 are as protocol version 1 left them. Nodes from that time have no `Seat` or
/// `Pool`, so the zero value of each must mean "nothing has happened yet".
abstract contract State {
    /// What never changes in a network.
    struct Terms {
        /// Only slashing takes the active nodes below this.
        uint256 minNodes;
        uint256 maxNodes;
        /// Whole epochs after the last duty that a coin backed. Evidence is good for as long.
        uint256 lockupEpochs;
        uint256 issuancePerSecond;
    }

    /// A node's compressed keys, end to end: secp256k1 (33 bytes), BLS (48), and 15 of padding.
    struct Keys {
        bytes32[3] words;
    }

    /// What the chain saw of a node in one epoch.
    struct Participation {
        address node;
        bool present;
        uint64 points;
    }

    /// What the system did to a node, kept until a transaction can log it.
    struct News {
        uint256 rewarded;
        uint256 burned;
        bool jailed;
    }

    enum Standing {
        Out,
        Waiting,
        /// Waiting, and in this epoch's election if it answers the roll call.
        Called,
        Active
    }

    /// A node's place in the validator set.
    struct Seat {
        Standing standing;
        /// While it is not active: the last epoch for which it can have been elected.
        uint40 electableThrough;
        /// The set lengths of the epochs whose roll calls it has missed in a row.
        uint64 absentMs;
        /// The price that it met, or the least that a fall in the price has let it keep since.
        uint256 priceMet;
    }

    /// As in `IStaking.Validator`.
    struct History {
        uint128 recentRewards;
        uint64 recentMs;
        uint64 rollCalls;
    }

    struct Commission {
        bool isSet;
        uint16 current;
        /// Applies a lock-up after `setInEpoch`.
        uint16 next;
        uint40 setInEpoch;
    }

    /// The coins behind a node, apart from those in its `IStaking.Node`.
    struct Pool {
        uint256 delegated;
        /// All that one delegated wei has earned, times `SCALE`.
        uint256 rewardPerWei;
        /// The parts of the stake and of `delegated` that came in `freshEpoch`, which they do not earn in.
        uint256 freshStake;
        uint256 freshDelegated;
        uint40 freshEpoch;
        /// The last epoch that the owner's unstaked coins backed.
        uint40 unstakedThrough;
        /// Coins that backed `heldFrom` or a later epoch answer for all through `heldThrough`.
        uint40 heldFrom;
        uint40 heldThrough;
        /// In basis points.
        uint16 penalty;
        /// What a partial penalty left of `delegated`.
        uint256 spared;
        /// `rewardPerWei` once an epoch with fresh delegations had been paid.
        mapping(uint256 epoch => uint256) rewardPerWeiAfter;
    }

    struct Delegation {
        /// Lets a reader of raw storage find every delegator.
        address delegator;
        uint256 stake;
        uint256 unstaked;
        /// Those earned until the pool's `rewardPerWei` was this one.
        uint256 rewards;
        uint256 rewardPerWei;
        /// The part of `stake` that came in `freshEpoch`.
        uint256 fresh;
        uint40 freshEpoch;
        /// The last epoch that `unstaked` backed.
        uint40 unstakedThrough;
    }

    /// What is kept of an epoch for as long as evidence from it counts.
    struct EpochRecord {
        /// In seconds, as `block.timestamp`.
        uint256 endedAt;
        uint16[] committeeSizes;
        address[] onDuty;
        /// Bit i is set if the node sat on committee i.
        mapping(address node => uint256) committees;
        address[] convicted;
    }

    struct Description {
        string name;
        string website;
    }

    uint256 internal constant BASIS_POINTS = 10_000;

    uint256 public immutable minNodes;
    uint256 public immutable maxNodes;
    uint256 public immutable lockupEpochs;
    uint256 public immutable issuancePerSecond;

    /// Zero until the first block: no genesis state can hold its own hash.
    bytes32 public genesisHash;
    uint256 public epoch;
    uint256 public epochNodeCount;
    /// In seconds, as `block.timestamp`.
    uint256 public epochOpenedAt;
    uint256 public minStake;
    uint256 public epochMs;
    /// Read from governance when this epoch opened, for the next.
    uint256 internal nextMinStake;
    uint256 internal nextEpochMs;
    /// All stakes, delegations and unpaid rewards.
    uint256 public owed;

    address[] internal active;
    /// In `active` or in `waiting`.
    mapping(address node => uint256) internal positions;
    mapping(address node => IStaking.Node) internal nodes;
    mapping(address node => Keys) internal keys;
    mapping(bytes32 blsKeyHash => address node) internal blsKeyHolders;
    mapping(address node => News) internal news;

    /// Slot 15, where a light client reads it from a genesis file.
    uint256 public lockupSeconds;
    uint256 public protocolVersion;
    uint256 public seatPrice;
    /// The oldest epoch whose lock-up has not ended, and from which evidence still counts.
    uint256 public oldestLiableEpoch;
    uint256 internal oldestRecord;
    mapping(uint256 epoch => EpochRecord) internal records;

    address[] internal waiting;
    mapping(address node => Seat) internal seats;
    mapping(address node => History) internal histories;
    mapping(address node => Commission) internal commissions;
    mapping(address node => Description) internal descriptions;
    mapping(address node => Pool) internal pools;
    mapping(address node => mapping(address delegator => Delegation)) internal delegations;
    mapping(address delegator => address[]) internal nodesOfDelegator;

    constructor(Terms memory terms) {
        minNodes = terms.minNodes;
        maxNodes = terms.maxNodes;
        lockupEpochs = terms.lockupEpochs;
        issuancePerSecond = terms.issuancePerSecond;
    }
}

function min(uint256 a, uint256 b) pure returns (uint256) {
    return a < b ? a : b;
}

function max(uint256 a, uint256 b) pure returns (uint256) {
    return a > b ? a : b;
}
