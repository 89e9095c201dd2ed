// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {BLS} from "../libraries/BLS.sol";
import {Statements} from "../libraries/Statements.sol";

/// @title Deposits, delegations, the validator set, rewards and penalties
/// @notice A node is named by the address of its secp256k1 key. Its owner is another account, and
/// the only one that can move its stake. A node's backing is that stake plus what is delegated to it.
interface IStaking {
    enum Status {
        Unknown,
        /// Active or waiting: `isActive` tells which.
        Active,
        /// Out of the set for absence, until its owner calls `unjail`.
        Jailed,
        /// Unstaked in full, or pushed off a full waiting list. It can `stake` again.
        Left,
        /// Signed twice. For good.
        Slashed
    }

    struct Node {
        address owner;
        Status status;
        /// Roll calls missed in a row, up to 255.
        uint8 absences;
        /// The epoch of its first roll call since it joined, or for a waiting node the earliest.
        uint40 sinceEpoch;
        uint40 lastDutyEpoch;
        uint256 stake;
        /// Unstaked and not yet withdrawn. It can be slashed until it unlocks.
        uint256 unstaked;
        uint256 unstakedInEpoch;
        uint256 rewards;
    }

    /// What a staker needs to know of a node, beyond `Node`.
    struct Validator {
        bool active;
        /// It waits, and becomes active by answering this epoch's roll call.
        bool called;
        uint256 backing;
        /// With less backing than this, it stops being active at the next opening.
        uint256 backingToKeep;
        /// In basis points.
        uint256 commission;
        /// A higher commission that has been announced, or the same one.
        uint256 nextCommission;
        uint256 nextCommissionEpoch;
        /// What it earned, before commission, and in how long. An epoch weighs 7/8 of the next.
        uint256 recentRewards;
        uint256 recentMs;
        /// A bit for each of its last 63 roll calls as an active node, set if it answered. The
        /// latest is the lowest, and one more set bit marks the end.
        uint256 rollCalls;
        /// What slashing took, in basis points.
        uint256 penalty;
        /// The owner's own words, which may be any bytes.
        string name;
        string website;
    }

    /// A node's keys, each with its signature on `registrationDigest`.
    struct Registration {
        /// secp256k1: x, y.
        uint256[2] publicKey;
        bytes signature;
        BLS.G1 blsPublicKey;
        BLS.G2 blsSignature;
    }

    event Registered(address indexed node, address indexed owner);
    event Staked(address indexed node, uint256 amount);
    event Unstaked(address indexed node, uint256 amount);
    event Withdrawn(address indexed node, uint256 amount);
    event Rewarded(address indexed node, uint256 amount);
    event Claimed(address indexed node, uint256 amount);
    event Jailed(address indexed node);
    event Unjailed(address indexed node);
    event Slashed(address indexed node, uint256 amount);
    event Delegated(address indexed node, address indexed delegator, uint256 amount);
    event Undelegated(address indexed node, address indexed delegator, uint256 amount);
    event DelegationWithdrawn(address indexed node, address indexed delegator, uint256 amount);
    event DelegationClaimed(address indexed node, address indexed delegator, uint256 amount);
    event CommissionSet(address indexed node, uint256 basisPoints, uint256 fromEpoch);
    event Described(address indexed node, string name, string website);

    error NotOwner(address node, address owner);
    error AlreadyRegistered(address node, address owner);
    error OwnerIsNode();
    error InvalidProof();
    error StakeTooSmall(uint256 stake, uint256 minimum);
    error InvalidAmount(uint256 stake);
    /// Only protocol version 1 refuses so.
    error NodeSetFull(uint256 maximum);
    error TooFewNodes(uint256 minimum);
    error StillLocked(uint256 epoch, uint256 unlockEpoch);
    error NothingToWithdraw();
    error NothingToClaim();
    error NotJailed();
    error NodeSlashed();
    error PaymentRefused();
    error InvalidEvidence();
    error BackingTooSmall(uint256 backing, uint256 minimum);
    error WaitingListFull(uint256 backing, uint256 minimum);
    error NotStaked(address node);
    error NothingToDelegate();
    error InvalidDelegationAmount(uint256 delegated);
    error InvalidCommission(uint256 maximum);
    error DescriptionTooLong(uint256 nameBytes, uint256 websiteBytes);

    // ---- Owners

    /// @notice Adds a waiting node, owned by the caller, with the value sent as its stake. It becomes
    /// active when it has `backingToJoin` at an opening and answers that epoch's roll call.
    function register(Registration calldata registration) external payable returns (address node);

    /// @notice Adds to the owner's stake. A node that had left waits for a seat again.
    function stake(address node) external payable;

    /// @notice Starts the lock-up of the whole stake, which leaves the set, or of a part that the
    /// node can spare. The lock-up of anything unstaked before starts again with it.
    function unstake(address node, uint256 amount) external;

    /// @notice From `unlockEpoch` on, pays the owner what was unstaked, and any rewards.
    function withdraw(address node) external;

    function claim(address node) external;

    /// @notice Returns a node that was jailed, or pushed off the waiting list, to that list.
    function unjail(address node) external;

    /// @notice A lower commission applies at once, and a higher one after a lock-up. It starts at 1,000.
    function setCommission(address node, uint256 basisPoints) external;

    /// @param name At most 64 bytes.
    /// @param website At most 128 bytes.
    function describe(address node, string calldata name, string calldata website) external;

    // ---- Delegators

    /// @notice Backs a node with the value sent, which earns from the next opening.
    function delegate(address node) external payable;

    /// @notice Starts the lock-up of this amount, and again of anything undelegated before.
    function undelegate(address node, uint256 amount) external;

    /// @notice From `delegationUnlockEpoch` on, pays the caller what was undelegated, and any rewards.
    /// Slashing undelegates what it leaves.
    function withdrawDelegation(address node) external;

    function claimDelegation(address node) external;

    // ---- Anyone

    /// @notice Ends a node that signed both statements, and burns 5% of the coins behind it. It burns
    /// them all once more than t members of one of its committees have signed twice in that epoch.
    function slash(Statements.Signed calldata first, Statements.Signed calldata second) external;

    /// @notice Emits the node's `Rewarded`, `Jailed` and `Slashed` events that are due. These things
    /// happen outside any transaction, where no log is kept. Every call by an owner does this first.
    function announce(address node) external;

    // ---- Views

    function getNode(address node) external view returns (Node memory);

    function getValidator(address node) external view returns (Validator memory);

    function isActive(address node) external view returns (bool);

    /// @return The active nodes, and then the waiting ones.
    function nodeSet() external view returns (address[] memory);

    function activeNodes() external view returns (address[] memory);

    function delegationOf(address node, address delegator)
        external
        view
        returns (uint256 stake, uint256 unstaked, uint256 rewards);

    /// @return Every node to which this account has ever delegated.
    function delegatedNodes(address delegator) external view returns (address[] memory);

    /// @return How many of these are active.
    function countInEpoch(address[] memory candidates) external view returns (uint256);

    /// @notice It moves later if the node is slashed, if its committees cannot be replaced, or if
    /// epochs get shorter.
    function unlockEpoch(address node) external view returns (uint256);

    /// @notice As `unlockEpoch`, for a delegator.
    function delegationUnlockEpoch(address node, address delegator) external view returns (uint256);

    function registrationDigest(address owner, address node, bytes memory blsPublicKey)
        external
        view
        returns (bytes32);

    function epoch() external view returns (uint256);

    /// @notice The number of active nodes when this epoch opened.
    function epochNodeCount() external view returns (uint256);

    function maxNodes() external view returns (uint256);

    function minStake() external view returns (uint256);

    /// @notice The larger of `minStake` and half the active nodes' median backing, when this epoch opened.
    function seatPrice() external view returns (uint256);

    /// @notice The seat price, or in a full set what it takes to outbid, if that is more.
    function backingToJoin() external view returns (uint256);

    /// @notice A lock-up lasts at least `lockupEpochs` whole epochs, and at least this long.
    function lockupSeconds() external view returns (uint256);

    function lockupEpochs() external view returns (uint256);

    /// @notice The version that this epoch runs. One that is approved may still be waiting.
    function protocolVersion() external view returns (uint256);
}

IStaking constant STAKING = IStaking(address(0xd001));
