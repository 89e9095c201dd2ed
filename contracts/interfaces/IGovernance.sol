// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title The network's configuration, and votes to change it
/// @notice Each active node has one vote, cast by its owner. A change that more than two thirds
/// approve in epoch e is read when e + 1 opens, and holds from e + 2.
interface IGovernance {
    enum Parameter {
        ProtocolVersion,
        Chains,
        Groups,
        NotarySetSize,
        CrsSetSize,
        LambdaMs,
        EpochMs,
        GasLimit,
        MinStake
    }

    struct Change {
        Parameter parameter;
        uint256 value;
    }

    struct Proposal {
        /// In seconds, as `block.timestamp`.
        uint64 deadline;
        bool approved;
        /// Each counts only while it is active.
        address[] voters;
        Change[] changes;
    }

    event Proposed(uint256 indexed id, address indexed node, Change[] changes);
    event Voted(uint256 indexed id, address indexed node);
    event Approved(uint256 indexed id, uint256 effectiveEpoch);

    error InvalidChanges();
    error OutOfBounds(Parameter parameter, uint256 min, uint256 max);
    error UnknownProposal(uint256 id);
    error AlreadyApproved(uint256 id);
    error VotingEnded(uint256 id);
    error AlreadyVoted(uint256 id, address node);
    error NotOwner(address node, address owner);
    error NotAVoter(address node);

    /// @notice Opens a proposal, with this node's vote for it.
    /// To withdraw a protocol version that has not started, propose the one that is running.
    /// @param changes At least one, in the order of `Parameter`. They pass or fail together.
    function propose(address node, Change[] calldata changes) external returns (uint256 id);

    /// @notice Votes for a proposal. To oppose one, do not vote.
    /// If the set has shrunk so that the votes cast are enough, any voter can call again to pass it.
    function vote(address node, uint256 id) external;

    /// @return The values last approved, in the order of `Parameter`.
    function config() external view returns (uint256[9] memory);

    function getProposal(uint256 id) external view returns (Proposal memory);

    /// @notice The votes of active nodes, and two thirds of those that were active when this epoch opened.
    function tally(uint256 id) external view returns (uint256 votes, uint256 needed);

    /// @notice Ids count up from 1.
    function proposalCount() external view returns (uint256);

    function hasVoted(uint256 id, address node) external view returns (bool);
}

IGovernance constant GOVERNANCE = IGovernance(address(0xd002));
