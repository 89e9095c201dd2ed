// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {BLS} from "../libraries/BLS.sol";
import {Statements} from "../libraries/Statements.sol";

/// @title Deposits, the node set, rewards and penalties
/// @notice A node is named by the address of its secp256k1 key. Its owner is another account, and
/// the only one that can move its money.
interface IStaking {
    enum Status {
        Unknown,
        /// In the node set.
        Active,
        /// Out of the set for absence, until its owner calls `unjail`.
        Jailed,
        /// Unstaked in full. It can `stake` again.
        Left,
        /// Signed twice. For good.
        Slashed
    }

    struct Node {
        address owner;
        Status status;
        /// Roll calls missed in a row.
        uint8 absences;
        /// The first epoch whose node set it has been in without a break.
        uint40 sinceEpoch;
        uint40 lastDutyEpoch;
        uint256 stake;
        /// Unstaked and not yet withdrawn. It can still be slashed.
        uint256 unstaked;
        uint256 unstakedInEpoch;
        uint256 rewards;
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

    error NotOwner(address node, address owner);
    error AlreadyRegistered(address node, address owner);
    error OwnerIsNode();
    error InvalidProof();
    error StakeTooSmall(uint256 stake, uint256 minimum);
    error InvalidAmount(uint256 stake);
    error NodeSetFull(uint256 maximum);
    error TooFewNodes(uint256 minimum);
    error StillLocked(uint256 epoch, uint256 unlockEpoch);
    error NothingToWithdraw();
    error NothingToClaim();
    error NotJailed();
    error NodeSlashed();
    error PaymentRefused();
    error InvalidEvidence();

    /// @notice Adds a node to the set, owned by the caller, with the value sent as its deposit.
    function register(Registration calldata registration) external payable returns (address node);

    /// @notice Adds to a deposit. A node that had left joins the set again.
    function stake(address node) external payable;

    /// @notice Starts the lock-up of the whole stake, which leaves the set, or of a part above the
    /// minimum. The lock-up of anything unstaked before starts again with it.
    function unstake(address node, uint256 amount) external;

    /// @notice From `unlockEpoch` on, pays the owner what was unstaked, and any rewards.
    function withdraw(address node) external;

    function claim(address node) external;

    function unjail(address node) external;

    /// @notice Burns the deposit of a node that signed both statements. Anyone may call it.
    function slash(Statements.Signed calldata first, Statements.Signed calldata second) external;

    /// @notice Emits the node's `Rewarded`, `Jailed` and `Slashed` events that are due. These things
    /// happen outside any transaction, where no log is kept. Every call by an owner does this first.
    function announce(address node) external;

    function getNode(address node) external view returns (Node memory);

    function nodeSet() external view returns (address[] memory);

    /// @return How many of these have been in the node set since this epoch opened.
    function countInEpoch(address[] memory candidates) external view returns (uint256);

    /// @notice It moves on for as long as a node that has left is still on a committee.
    function unlockEpoch(address node) external view returns (uint256);

    function registrationDigest(address owner, address node, bytes memory blsPublicKey)
        external
        view
        returns (bytes32);

    function epoch() external view returns (uint256);

    /// @notice The size of the node set when this epoch opened.
    function epochNodeCount() external view returns (uint256);

    function maxNodes() external view returns (uint256);

    function minStake() external view returns (uint256);
}

IStaking constant STAKING = IStaking(address(0xd001));
